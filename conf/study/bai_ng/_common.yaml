# @package _global_
dgp: {_base_: bai_ng}
grid:
  size:
    - {n: 100, t: 40}
    - {n: 100, t: 60}
    - {n: 200, t: 60}
    - {n: 500, t: 60}
    - {n: 1000, t: 60}
    - {n: 2000, t: 60}
    - {n: 100, t: 100}
    - {n: 200, t: 100}
    - {n: 500, t: 100}
    - {n: 1000, t: 100}
    - {n: 2000, t: 100}
    - {n: 40, t: 100}
    - {n: 60, t: 100}
    - {n: 60, t: 200}
    - {n: 60, t: 500}
    - {n: 60, t: 1000}
    - {n: 60, t: 2000}
    - {n: 4000, t: 60}
    - {n: 4000, t: 100}
    - {n: 8000, t: 60}
    - {n: 8000, t: 100}
    - {n: 60, t: 4000}
    - {n: 100, t: 4000}
    - {n: 60, t: 8000}
    - {n: 100, t: 8000}
    - {n: 10, t: 50}
    - {n: 10, t: 100}
    - {n: 20, t: 100}
    - {n: 100, t: 10}
    - {n: 100, t: 20}
estimators: [bai_ng]
reps: 1000
paper: {reps: 1000}

readings:
  tables:
    estimator:
      bai_ng: {scaling: demean, subtract_k: false, ic_allows_zero: false}
    notes:
      - >-
        Inferred from the printed numbers: series are demeaned but not standardised, AIC3 and BIC3 use
        N + T in place of N + T - k, and IC1 to IC3 search from k = 1. reading=text follows the paper's text.

tables:
  - {title: Mean selected number of factors, measures: [mean_k], rows: [n, t]}
