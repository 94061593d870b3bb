"""The arrays that the kernel works on, and what each index and field means.

`model` has the problem, `state` a solution, and `work` a thread's scratch space.

Routes. A truck's route is a row of nodes. A node from zero up is a stop. `~depot`, which is negative, is a
loading: it ends one trip and begins the next. Stops before the first loading are served from the cargo
already aboard. A gap is a place where a node could be inserted: gap `g` lies before node `g`, and the last
gap lies before the truck's end. So `[4, ~1, 0, 2]` serves stop 4 from cargo, loads at depot 1, serves stops
0 and 2, and has five gaps.

Visits. The kernel's stops are visits. The first are the problem's stops, here called orders. After them come
the further visits of each order that may have several, which are linked by `next_visit`.

Restocks. After the problem's depots comes a copy of a depot for each of its restocks. It opens when the
restock comes, and its stock includes all before it. So the loading of a trip also says which stock it counts
on.

Roads. Trucks may have different roads. Each table of legs has the rows for one set of roads after those for
another, so a truck's leg is `minutes[truck.rows + from place, to place]`.

Uneven problems. One in which nothing changes with the time of day is timed in closed form, by
`timing.schedule`. Any other is `uneven`, and is timed by `timing.uneven_route`.

Indices. Stops, depots, trucks and products are numbered as in the `Problem`; a truck is its `Vehicle`. Places
are numbered anew by `optimizer.encode`. An index that is absent is `NONE`.
Never index with it: in compiled code, a negative index does not count from the end.

Units. Times are minutes on the problem's clock, and durations are minutes. Costs are in the problem's unit,
and volumes in `volume_unit`. A value is `cost_weight * cost + time_weight * minutes`, plus the price of the
plan's service, which the search minimises.

Records. An array of `Records` has one of the dtypes below. One that holds a single record is read as `[0]`.

To add a rule, such as a limit on a shift:

1. Add its field to the dataclass in `optimizer.problem` and, under the same name, to `STOP`, `DEPOT`, `TRUCK`
   or `RULES`. `optimizer.encode` copies it by name, with None as `NONE` and infinity as `NEVER`. An upper
   limit of a vehicle also goes in `optimizer.problem.UPPER_LIMITS`.
2. Enforce or price it in `timing.uneven_trip`, and let `optimizer.encode_time` mark such a problem as
   `uneven`. Every search method accepts a route only by that timing.
3. Optionally, tighten the bounds in `timing.gaps` and `insertion.whole`. They only save time, and must never
   rule out an insertion that the timing accepts, or overstate its price. So a rule that allows more, or makes
   a route cheaper, must be added there too. The one exception is in `gaps._charge_slow_legs`.

A new array of `State` must also be made in `new_state`, reset in `routes.clear` and copied in
`undo_log.end_step`.
"""

from optimizer.kernel.layout.model import INFEASIBLE, NEVER, NONE, Model, Records
from optimizer.kernel.layout.state import PackedSolution, State
from optimizer.kernel.layout.work import Work

__all__ = ["INFEASIBLE", "NEVER", "NONE", "Model", "PackedSolution", "Records", "State", "Work"]
