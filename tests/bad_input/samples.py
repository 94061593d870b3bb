"""Small valid scenarios, for the tests to damage or to hang a damaged file on."""

import json
from pathlib import Path

import yaml

# It has every section, and every kind of event and of place that needs no map.
FULL_DAY = yaml.safe_load("""
version: 1
name: São João
units: {volume: l, currency: EUR}
day: {start: "06:00", end: "20:00", date: "2026-01-14", open_ended: false}
roads:
  speed_kmh: 40
  turn_back_minutes: 10
  nodes: {D: {x: 0, y: 0}, A: {x: 5, y: 0}, B: {x: 10, y: 0}, E: {x: 10, y: 5}}
  edges:
    - {from: D, to: A, minutes: 10, km: 5}
    - {from: A, to: B, km: 5, speed_kmh: 30, name: North Bridge, ref: N1}
    - {from: B, to: E, km: 5}
    - {from: E, to: D, minutes: 30, km: 11, oneway: true}
products: {diesel: {kg_per_unit: 0.84}, petrol: {kg_per_unit: 0.74}}
truck_types:
  k: {compartments: [2000, 1000], metered: false, cost_per_hour: 60, cost_per_km: 1, fixed_cost: 40,
      trip_cost: 20, load_per_minute: 500, unload_per_minute: 200, max_shift_minutes: 600,
      payload_kg: 2400, products: [diesel, petrol], shifts: "Mo-Su 06:00-20:00",
      break: {after_minutes: 270, minutes: 45, work_counts: true}}
depots:
  - {id: D, node: D, trucks: {k: 2}, hours: ["06:00", "19:00"], stock: {diesel: 9000, petrol: 4000},
     load_minutes: 10, bays: 1, fixed_cost: 100}
  - {id: E, node: E, backup_power: true,
     trucks: [{id: T, type: k, start: {node: B, cargo: [{diesel: 900}, null], since: "05:00",
                                       driven_minutes: 40}}],
     loading_hours: "Mo-Su 07:00-18:00"}
stations:
  - {id: S1, node: A, depot: D, window: ["08:00", "12:00"], demand: {diesel: 500}, service_minutes: 10,
     priority: 2, tanks: {diesel: {capacity: 3000, level: 800, sales_per_hour: 100}}}
  - {id: S2, x: 8, y: 0.1, demand: {petrol: 700}, critical: true,
     tanks: {petrol: {capacity: 3000, level: 1600, sales_per_hour: 20, generator: true}}}
penalties: {early_per_hour: 60, late_per_hour: 90, hard_windows: false, lost_sale: 2}
cooperation: {alliances: [[D, E]], subsidy: 0.1, tanker: {capacity: 5000, cost_per_hour: 50}}
dispatch: {policy: detour, prefer: cost, delay_minutes: 5, change_cost: 1, every_minutes: 60,
           freeze_minutes: 0}
plan:
  - {truck: D-k-1, depot: D, depart: "08:00", locked: true,
     stops: [{station: S1, volumes: {diesel: 500}}, S2]}
events:
  - {id: flood, at: "08:05", until: "08:40", reported: "08:10", end_known: true, block: {road: North Bridge}}
  - {at: "10:00", block: {near: {x: 10, y: 3, radius_m: 100}}, note: Landslide}
  - {at: "11:00", block: {polygon: [[1, -1], [2, -1], {x: 2, y: 1}]}}
  - {at: "08:00", slow: {between: [D, A], factor: 2}}
  - {at: "09:00", order: {station: S2, demand: {petrol: 900, diesel: 0}, window: ["10:00", "14:00"]}}
  - {at: "12:00", until: "13:00", breakdown: {truck: T}}
  - {at: "12:00", until: "13:00", outage: {depot: E}}
  - {at: "07:00", surge: {factor: 2, stations: [S1], products: [diesel]}}
  - {at: "13:00", restock: {depot: D, volumes: {diesel: 1000}}}
  - {at: "14:00", until: "15:00", power_cut: {stations: [S1], depots: [D]}}
  - {at: "15:00", until: "16:00", power_cut: {near: {x: 9, y: 0, radius_m: 2000}}}
  - {at: "16:00", until: "17:00", power_cut: {polygon: [[4, -1], [6, -1], {x: 5, y: 1}]}}
  - {at: "19:00", power_cut: {all: true}}
  - {at: "17:00", gauge: {station: S1, levels: {diesel: 100}}}
random:
  blocks: {count: 1, between: ["08:00", "10:00"], minutes: [30, 60], report_minutes: [0, 10]}
  travel_noise: 0.1
expect: {delivered_volume: {min: 0, max: 5000}, stations.S1.arrived: {max: "12:00"}}
""")

# A road from the depot along the parallel of 40° north, and one from its end to the north.
SMALL_DAY = yaml.safe_load("""
version: 1
day: {date: "2026-01-14", timezone: Europe/Berlin}
roads:
  nodes: {A: {lat: 40, lon: -8}, B: {lat: 40, lon: -7.99}, C: {lat: 40.01, lon: -7.99}}
  edges:
    - {from: A, to: B, minutes: 10, name: Main Street}
    - {from: B, to: C, minutes: 10, name: Rua São João}
truck_types: {k: {compartments: [2000], cost_per_hour: 60}}
depots: [{id: D, node: A, trucks: {k: 1}}]
stations: [{id: S1, node: C, demand: {diesel: 500}}]
""")


def as_yaml(data):
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(data, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None)


def write_day(day=SMALL_DAY, file="day.yaml", **sections):
    Path(file).write_text(json.dumps(day | sections, indent=1), "utf-8")
