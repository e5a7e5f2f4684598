"""The model that SAX needs for lmroute's netlists."""

from typing import Any

LIGHT_UM_GHZ = 299_792.458


def tunable_coupler(
    detuning_ghz: float = 0.0,
    wl: float = 1.55,
    wl0: float = 1.55,
    coupling: float = 0.0,
    delay_ps: float = 0.0,
    loss_db: float = 0.0,
) -> dict[tuple[str, str], Any]:
    """The S-parameters of one coupler and the waveguide after it. `coupling` is the share of the power that crosses.

    Sweep `detuning_ghz`, or the wavelength `wl` in micrometres. All phases are 0 at `wl0`, and with no `delay_ps` they
    are 0 everywhere. It needs JAX, which SAX installs.
    """
    import jax.numpy as jnp

    offset_ghz = detuning_ghz + LIGHT_UM_GHZ * (1 / wl - 1 / wl0)
    carried = 10 ** (-loss_db / 20) * jnp.exp(-2j * jnp.pi * offset_ghz * delay_ps / 1000)
    bar, cross = jnp.sqrt(1 - coupling) * carried, 1j * jnp.sqrt(coupling) * carried
    forward = {("in0", "out0"): bar, ("in1", "out1"): bar, ("in0", "out1"): cross, ("in1", "out0"): cross}
    return forward | {(end, start): field for (start, end), field in forward.items()}
