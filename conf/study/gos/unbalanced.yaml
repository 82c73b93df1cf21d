# @package _global_
defaults: [gos/_selection, _self_]

title: Gagliardini, Ossola and Scaillet, selection probabilities in unbalanced panels
cpu_seconds: 130
dgp: {_base_: gos_unbalanced}
grid:
  n: [500, 1000, 3000, 6000, 9000]
estimator_grid:
  gos: {min_dates: [12, 60, 120, 240]}
reps: 100
notes:
  - >-
    The paper's Table 10 is missing from the copy we had, so there are no printed numbers to compare with.
    The study therefore runs 100 replications by default, against 1,000 for the other tables.
  - M1 has no omitted factor, and M2 has two. The trimming level is chi_2 = T / min_dates.
  - These tables rest on a stand-in calibration, since the paper does not print its own.
tables:
  - title: Probability of selecting the correct model
    measures: [share_correct]
    rows: [model, estimator]
    columns: [n]
    where: {term: [any]}
    digits: 2
  - title: Mean selected number of omitted factors, of which there are two
    measures: [mean_k]
    rows: [estimator]
    columns: [n]
    where: {term: [number], model: [M2]}
    digits: 2
