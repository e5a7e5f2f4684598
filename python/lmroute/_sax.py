"""The models that SAX needs for lmroute's netlists."""

from typing import Any, TypeAlias

LIGHT_UM_GHZ = 299_792.458

SParameters: TypeAlias = dict[tuple[str, str], Any]


def tunable_coupler(
    detuning_ghz: float = 0.0,
    wl: float = 1.55,
    wl0: float = 1.55,
    coupling: float = 0.0,
    delay_ps: float = 0.0,
    loss_db: float = 0.0,
    phase: float = 0.0,
) -> SParameters:
    """The S-parameters of one coupler and the waveguide after it. `coupling` is the share of the power that crosses.

    Sweep `detuning_ghz`, or the wavelength `wl` in micrometres. At `wl0`, light gains `phase` in radians, and π/2 more
    if it crosses. In bar, the model stands for a waveguide with a shifter. It needs JAX, which SAX installs.
    """
    import jax.numpy as jnp

    carried = _carried(detuning_ghz, wl, wl0, delay_ps, loss_db) * jnp.exp(1j * phase)
    bar = jnp.sqrt(1 - coupling) * carried
    return _both_ways(bar, bar, 1j * jnp.sqrt(coupling) * carried)


def heated_mzi(
    detuning_ghz: float = 0.0,
    wl: float = 1.55,
    wl0: float = 1.55,
    heater0: float = 0.0,
    heater1: float = 0.0,
    delay_ps: float = 0.0,
    loss_db: float = 0.0,
) -> SParameters:
    """The S-parameters of a coupler that is a balanced MZI with a heater on each arm.

    The heaters are in radians, and `heater0` is on the side of `in0` and `out0`. Equal heaters put the coupler in
    cross, and a difference of π puts it in bar.
    """
    import jax.numpy as jnp

    carried = _carried(detuning_ghz, wl, wl0, delay_ps, loss_db)
    arm0, arm1 = jnp.exp(1j * heater0) * carried, jnp.exp(1j * heater1) * carried
    # Each of the MZI's two even splitters passes 1/√2 of the field on the same side, and i/√2 to the other side.
    return _both_ways((arm0 - arm1) / 2, (arm1 - arm0) / 2, 1j * (arm0 + arm1) / 2)


def _carried(detuning_ghz: float, wl: float, wl0: float, delay_ps: float, loss_db: float) -> Any:  # noqa: ANN401
    """The complex factor by which the delay and the loss multiply the field."""
    import jax.numpy as jnp

    offset_ghz = detuning_ghz + LIGHT_UM_GHZ * (1 / wl - 1 / wl0)
    return 10 ** (-loss_db / 20) * jnp.exp(-2j * jnp.pi * offset_ghz * delay_ps / 1000)


def _both_ways(bar0: object, bar1: object, cross: object) -> SParameters:
    forward = {("in0", "out0"): bar0, ("in1", "out1"): bar1, ("in0", "out1"): cross, ("in1", "out0"): cross}
    return forward | {(end, start): field for (start, end), field in forward.items()}
