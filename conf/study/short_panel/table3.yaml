# @package _global_
title: Fortin, Gagliardini and Scaillet, Table 3 (the largest admissible number of factors)
cpu_seconds: 1
dgp: {_base_: short_panel, n: 10, strengths: []}
grid:
  t: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
estimators: [admissible_k]
estimator:
  admissible_k: {_target_: mcsim.estimators.short_panel.studies.admissible_k}
reps: 1
paper: {reps: 1}
notes:
  - >-
    Nothing here is random. Estimation needs df >= 0 and testing df > 0, with df = ((T - k)^2 - T - k) / 2.
    One date allows no test.
tables:
  - {title: Largest k, measures: [mean_largest_k], rows: [t], digits: 0}
