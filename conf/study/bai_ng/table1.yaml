# @package _global_
defaults: [bai_ng/_common, _self_]

title: Bai and Ng, Table 1 (r = 1, θ = 1)
cpu_seconds: 25
dgp: {factors: 1, theta: 1}
readings:
  tables:
    calibrated:
      # The evidence on record is the row N = T = 100; the table's other rows may have been used too.
      the demeaning and the count N + T: {recorded: false}
