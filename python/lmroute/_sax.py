"""The model that SAX needs for lmroute's netlists."""

from typing import Any


def tunable_coupler(
    detuning_ghz: float = 0.0, coupling: float = 0.0, delay_ps: float = 0.0, loss_db: float = 0.0
) -> dict[tuple[str, str], Any]:
    """The S-parameters of one coupler and the waveguide after it. `coupling` is the share of the power that crosses.

    All phases are 0 at zero detuning. It needs JAX, which SAX installs.
    """
    import jax.numpy as jnp

    carried = 10 ** (-loss_db / 20) * jnp.exp(-2j * jnp.pi * detuning_ghz * delay_ps / 1000)
    bar, cross = jnp.sqrt(1 - coupling) * carried, 1j * jnp.sqrt(coupling) * carried
    forward = {("in0", "out0"): bar, ("in1", "out1"): bar, ("in0", "out1"): cross, ("in1", "out0"): cross}
    return forward | {(end, start): field for (start, end), field in forward.items()}
