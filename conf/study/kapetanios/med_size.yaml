# @package _global_
title: The size of MED's nominal 1% test
cpu_seconds: 150
dgp: {_base_: kapetanios_a}
grid:
  signal:
    none: {factors: 0}
    strong: {theta: 1}
    weak: {theta: 9}
  rho: [0, 0.5, 0.95]
  size: [{n: 50, t: 50}, {n: 100, t: 100}, {n: 200, t: 200}]
estimators: [med, as_tables, as_text]
estimator:
  as_tables: {_base_: med, scaling: unit_variance, rate: 1}
  as_text: {_base_: med, rate: estimated}
reps: 500
notes:
  - >-
    MED is run with its defaults (med), with the settings that match the paper's tables (as_tables), and with
    the rate estimated as in Theorem 3 (as_text). The errors are stationary and independent between series.
  - Without factors, selecting too many is rejecting the true null of none.
  - Strong and weak are four static factors with theta = 1 and 9.
tables:
  - {title: Too many factors selected (%), measures: [share_over], rows: [signal, rho, n, t], scale: 100,
     digits: 1}
  - title: Exactly four factors selected (%)
    measures: [share_correct]
    rows: [signal, rho, n, t]
    where: {signal: [strong, weak]}
    scale: 100
    digits: 1
