# The truck goes out by Ford Lane (40 minutes), on to 河东 (10) and home by the bridge (30).
# That costs 80, with 30 for the truck, 20 for the trip and half of the depot's 100. Nobody serves the noon order.
extends: region.yaml
name: Every section of version 1
dispatch: {policy: detour, prefer: balanced, delay_minutes: 5, change_cost: 1, every_minutes: 120, horizon_minutes: 360}
plan:
  - {truck: D-k2-1, depart: "08:00", stops: ["007", 河东]}
events:
  - {id: bridge, at: "07:45", until: "08:30", reported: "07:50", block: {road: North Bridge}, note: Inspection}
  - {at: "11:00", until: "11:30", slow: {between: [C, Quay], factor: 2}}
  - {at: "11:00", until: "12:00", surge: {factor: 2}}
  - {at: "12:00", order: {station: 河东, demand: {diesel: 500}, window: ["13:00", "16:00"]}}
  - {at: "12:00", restock: {depot: D, volumes: {diesel: 1000}}}
  - {at: "12:00", until: "12:30", end_known: true, outage: {depot: E}}
  - {at: "18:00", until: "19:00", breakdown: {truck: Spare}}
closures:
  - {file: closures.csv, announced: true}
random:
  blocks: {count: 1, between: ["07:00", "09:00"], minutes: [30, 60], report_minutes: [0, 10]}
  breakdowns: {count: 1, between: ["08:00", "12:00"], minutes: [30, 90]}
  orders: {count: 1, between: ["09:00", "15:00"], minutes: [120, 240]}
  travel_noise: 0.1
expect:
  cost.total: 180
  stations.007.start: "08:40"
  trucks.D-k2-1.finished: {max: "09:40"}
  unserved_volume: 500
