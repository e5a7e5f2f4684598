//! A linked list of nodes, whose links are stored in the nodes themselves.

use std::cell::Cell;

use crate::engine::node::{LinkedNode, ListLink};

/// A singly linked list of nodes. A node can be in only one list at a time.
#[derive(Clone, Default)]
pub(in crate::engine) struct List<'a> {
    first: ListLink<'a>,
    /// The last node's link, where the next node is attached. If this is `None`, the next
    /// node goes into `first` instead.
    end: Cell<Option<&'a ListLink<'a>>>,
}

impl<'a> List<'a> {
    /// Adds `node`, which must not be in any list, at the front or at the back. Once a node has
    /// been added at the front, all later nodes must also be added at the front.
    #[inline]
    pub(in crate::engine) fn push(&self, node: &'a LinkedNode<'a>, at_front: bool) {
        if at_front {
            node.next.set(self.first.replace(Some(node)));
        } else {
            let last_link = self.end.replace(Some(&node.next));
            last_link.unwrap_or(&self.first).set(Some(node));
        }
    }

    #[inline]
    pub(in crate::engine) fn pop_front(&self) -> Option<&'a LinkedNode<'a>> {
        let node = self.first.get()?;
        let next = node.next.replace(None);
        self.first.set(next);
        // Avoid a branch here, because the processor cannot predict whether the list is now empty.
        self.end.set(std::hint::select_unpredictable(
            next.is_none(),
            None,
            self.end.get(),
        ));
        Some(node)
    }

    #[inline]
    pub(in crate::engine) fn is_empty(&self) -> bool {
        self.first.get().is_none()
    }
}
