# An invented region.
version: 1
day: {start: "06:00", end: "22:00", date: 2026-01-14, timezone: Europe/Lisbon}
roads:
  file: edges.csv
  speed_kmh: 60
  turn_back_minutes: 10
  nodes:
    Yard: {lat: 40.0, lon: -8.3}
    A: {lat: 40.0, lon: -8.2}
    B: {lat: 40.0, lon: -8.1}
    C: {lat: 40.0, lon: -8.0}
    Quay: {lat: 40.1, lon: -8.0}
truck_types:
  k2: {compartments: [1500, 1500], cost_per_hour: 60, fixed_cost: 30, trip_cost: 20, max_shift_minutes: 720}
  k1: {compartments: [2000], metered: false, cost_per_km: 1, load_per_minute: 200, unload_per_minute: 100}
depots:
  - {id: D, node: Yard, trucks: {k2: 1}, stock: {diesel: 4000, "92": 4000}, bays: 1, load_minutes: 15, fixed_cost: 100}
  - {id: E, lat: 40.1, lon: -8.0, trucks: [{id: Spare, type: k1}], hours: ["07:00", "20:00"]}
stations: stations.csv
penalties: {early_per_hour: 60, late_per_hour: 90, hard_windows: false}
cooperation: {alliances: [[D, E]], subsidy: 0.5, tanker: {capacity: 5000, cost_per_hour: 60}}
