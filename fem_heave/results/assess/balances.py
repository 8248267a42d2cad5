"""Whether heat and water were conserved.

An error is a share of what moved in either direction. The net amounts will not do: they all come
back to nothing when frozen ground has thawed.
"""

from fem_heave.arrays import Array
from fem_heave.results.snapshot import HeatAccount, Snapshot, WaterAccount
from fem_heave.results.summary import Balances, HeatBalance, WaterBalance

# A hundred times or more what the solvers' tolerances leave.
MOST_ERROR = {"heat": 1e-3, "water": 1e-2}
# Per cubic metre of the model. Where nothing moves, errors are set against these.
_LEAST_HEAT = 2e3  # J, which warms soil by a thousandth of a kelvin
_LEAST_WATER = 1e-9  # m³


def balances(last: Snapshot, heat_turnover: Array) -> Balances:
    volume = last.stage.grid.volumes.sum()
    heat = _of_heat(last.heat, max(heat_turnover.max(), _LEAST_HEAT * volume))
    if last.ground is None:
        return Balances(heat=heat)
    water = last.ground.water
    return Balances(heat=heat, water=_of_water(water, max(water.turnover, _LEAST_WATER * volume)))


def _of_heat(heat: HeatAccount, turnover: float) -> HeatBalance:
    supplied = heat.pipes.sum() + heat.edges + heat.groundwater + heat.intake
    return HeatBalance(
        pipes_MJ=heat.pipes.sum() / 1e6,
        edges_MJ=heat.edges / 1e6,
        groundwater_MJ=heat.groundwater / 1e6,
        intake_MJ=heat.intake / 1e6,
        stored_MJ=heat.stored / 1e6,
        error=abs(supplied - heat.stored) / turnover,
    )


def _of_water(water: WaterAccount, turnover: float) -> WaterBalance:
    supplied = water.inflow + water.thaw
    taken = water.intake + water.stored
    return WaterBalance(
        inflow_m3=water.inflow,
        thaw_m3=water.thaw,
        intake_m3=water.intake,
        stored_m3=water.stored,
        error=abs(supplied - taken) / turnover,
    )
