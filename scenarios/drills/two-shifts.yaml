# One truck has a day driver and a night driver. Each may drive for five hours, so each makes one run of
# four hours, with a break. The town takes fuel only at night. A landslide on day 2 makes the hill run six
# hours long, and no driver may begin it until a waiver raises the limit on day 3.
# Try: events.waiver.waiver.max_driving_minutes=300, and the hill's second order is never served.
# The places are invented. Volumes are in litres.

version: 1
name: Two shifts
units: {volume: L}
day: {start: "06:00", end: "24:00", days: 3}
roads:
  edges:
    - {from: Depot, to: Fork, minutes: 60}
    - {from: Fork, to: Town, minutes: 60}
    - {from: Fork, to: Hill, minutes: 60, name: Pass Road}
    - {from: Town, to: Hill, minutes: 60}
truck_types:
  artic:
    compartments: [10000, 10000]
    cost_per_hour: 90
    fixed_cost: 200
    shifts: [["06:00", "17:00"], ["18:00", "05:00"]]
    max_driving_minutes: 300
    break: {after_minutes: 200, minutes: 45}
depots:
  - {id: Depot, node: Depot, trucks: {artic: 1}, load_minutes: 30}
stations:
  - {id: Town, node: Town, hours: ["20:00", "05:00"], service_minutes: 30}
  - {id: Hill, node: Hill, demand: {diesel: 20000}, service_minutes: 30}
events:
  - {id: town, at: "12:00", repeat: daily, order: {station: Town, demand: {diesel: 20000}}}
  - {id: landslide, at: day 2 05:00, block: {road: Pass Road}}
  - {id: hill, at: day 2 08:00, order: {station: Hill, demand: {diesel: 20000}}}
  - {id: waiver, at: day 3 06:00, until: day 3 18:00, waiver: {max_driving_minutes: 420}}
expect:
  stations.Hill.visits: 2
  unserved_volume: 0
  overtime_minutes: 0
