# @package _global_
defaults: [bai_ng/_common, _self_]

title: Bai and Ng, Table 2 (r = 3, θ = 3)
cpu_seconds: 25
dgp: {factors: 3, theta: 3}
