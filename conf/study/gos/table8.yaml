# @package _global_
defaults: [gos/_sizes, _self_]

title: Gagliardini, Ossola and Scaillet, Table 8 (operative cross-sectional sample size)
cpu_seconds: 20
grid:
  n: [500, 1000, 3000, 6000, 9000]
notes:
  - >-
    This table rests on a stand-in calibration whose distribution of spell lengths was read off the paper's
    Tables 8 and 9, so it agrees with the print largely by construction.
  - The trimming level is chi_2 = T / min_dates. Trimming by condition number is not applied here.
  - >-
    Minima and maxima over simulations have no standard error, so they match only when they equal the print.
    The paper does not state its number of simulations; the comparison assumes 1,000.
tables:
  - title: Assets kept
    measures: [mean_assets, min_assets, max_assets]
    rows: [sizes.min_dates, measure]
    columns: [n]
    digits: 0
