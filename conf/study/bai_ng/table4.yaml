# @package _global_
defaults: [bai_ng/_common, _self_]

title: Bai and Ng, Table 4 (r = 5, θ = 5, variance doubled on even dates)
cpu_seconds: 25
dgp: {factors: 5, theta: 5, heteroskedastic: true}
