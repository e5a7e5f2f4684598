//! Writes a solution as one line of JSON.
//!
//! Nearly all of the line consists of paths and settings. These are written by custom code, because
//! writing them with `serde` would take longer than the search itself.

use super::{CouplerSetting, CouplerState, RoutedNet, Solution};

impl Solution {
    /// The solution as one line of JSON.
    pub fn to_json(&self) -> String {
        let arcs: usize = self
            .nets
            .iter()
            .flat_map(|net| &net.paths)
            .map(Vec::len)
            .sum();
        let mut json = Vec::with_capacity(512 + 16 * arcs + 52 * self.couplers.len());
        let outline =
            serde_json::to_string(&self.outline()).expect("a solution has only text keys");
        // The text `"nets":[]` cannot match inside a JSON string, because quotes inside a string
        // are escaped.
        let (head, tail) = outline
            .split_once(r#""nets":[]"#)
            .expect("an outline has no nets");
        json.extend_from_slice(head.as_bytes());
        json.extend_from_slice(br#""nets":"#);
        list(&mut json, &self.nets, net);
        if !self.couplers.is_empty() {
            json.extend_from_slice(br#","couplers":"#);
            list(&mut json, &self.couplers, setting);
        }
        if self.stages.is_empty() {
            json.extend_from_slice(tail.as_bytes());
        } else {
            json.extend_from_slice(
                tail.strip_suffix("}}")
                    .expect("the stats come last")
                    .as_bytes(),
            );
            json.extend_from_slice(br#","stages":"#);
            value(&mut json, &self.stages);
            json.extend_from_slice(b"}}");
        }
        String::from_utf8(json).expect("JSON is text")
    }
}

fn list<T>(json: &mut Vec<u8>, items: &[T], write: impl Fn(&mut Vec<u8>, &T)) {
    json.push(b'[');
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            json.push(b',');
        }
        write(json, item);
    }
    json.push(b']');
}

fn value(json: &mut Vec<u8>, value: &impl serde::Serialize) {
    serde_json::to_writer(json, value).expect("written to memory");
}

fn net(json: &mut Vec<u8>, net: &RoutedNet) {
    json.extend_from_slice(br#"{"name":"#);
    value(json, &net.name);
    json.extend_from_slice(br#","paths":"#);
    list(json, &net.paths, |json, path| {
        list(json, path, |json, arc| match arc.on_lattice() {
            Some(arc) => quoted(json, |json| arc.spell(json)),
            None => value(json, arc),
        })
    });
    json.push(b'}');
}

fn setting(
    json: &mut Vec<u8>,
    &CouplerSetting {
        coupler,
        state,
        ratio,
        heaters,
        heated_arm,
        is_idle,
    }: &CouplerSetting,
) {
    json.extend_from_slice(br#"{"coupler":"#);
    match coupler.on_lattice() {
        Some(coupler) => quoted(json, |json| coupler.spell(json)),
        None => value(json, &coupler),
    }
    match (state, ratio) {
        (CouplerState::Bar, 0.0) => json.extend_from_slice(br#","state":"bar","ratio":0.0"#),
        (CouplerState::Cross, 1.0) => json.extend_from_slice(br#","state":"cross","ratio":1.0"#),
        _ => {
            json.extend_from_slice(br#","state":"#);
            value(json, &state);
            json.extend_from_slice(br#","ratio":"#);
            value(json, &ratio);
        }
    }
    if let Some(heaters) = heaters {
        json.extend_from_slice(br#","heaters":"#);
        value(json, &heaters);
    }
    if let Some(arm) = heated_arm {
        json.extend_from_slice(br#","heated_arm":"#);
        value(json, &arm);
    }
    if is_idle {
        json.extend_from_slice(br#","idle":true"#);
    }
    json.push(b'}');
}

/// Writes quotation marks around the text that `spell` writes. The text must not contain any
/// character that needs escaping.
#[inline]
fn quoted(json: &mut Vec<u8>, spell: impl FnOnce(&mut Vec<u8>)) {
    json.push(b'"');
    spell(json);
    json.push(b'"');
}
