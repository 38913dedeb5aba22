# JRC-UR with sizes, costs, resources and rates: the model of docs/general.md.
#
#     glpsol --model models/general.mod --data models/video.dat

set N;                                     # small stations
set K;                                     # user classes
set I;                                     # files
set R default {};                          # resources besides bandwidth
set COVERS within K cross N;               # (k, n): station n is in range of class k

param size{I} > 0, default 1;
param weight{I} >= 0, default 1;           # to count bytes, multiply it by the size
param uses{I, R} >= 0, default 0;          # by one request
param storage{N} >= 0;
param bandwidth{N} default -1;             # below 0 is unlimited
param resource{N, R} default -1;           # the same
param mbs_cost{K} >= 0, default 1;
param cost{COVERS} >= 0, default 0;
param step > 0, default 1;
param lambda{K, I} >= 0, default 0;        # requests, a multiple of the step

set ASKED := {k in K, i in I: lambda[k, i] > 0};
set ROUTES := {(k, i) in ASKED, n in N: (k, n) in COVERS};

var x{N, I} binary;                        # n caches i
var steps{ROUTES} >= 0, integer;
var y{ROUTES} >= 0;                        # requests of k for i served by n
var y_M{ASKED} >= 0;                       # those left to the macro station

minimize total_cost:
    sum{(k, i) in ASKED} weight[i] * mbs_cost[k] * y_M[k, i]
    + sum{(k, i, n) in ROUTES} weight[i] * cost[k, n] * y[k, i, n];

subject to stored{n in N}: sum{i in I} size[i] * x[n, i] <= storage[n];
subject to sent{n in N: bandwidth[n] >= 0}:
    sum{(k, i, n) in ROUTES} size[i] * y[k, i, n] <= bandwidth[n];
subject to used{n in N, r in R: resource[n, r] >= 0}:
    sum{(k, i, n) in ROUTES} uses[i, r] * y[k, i, n] <= resource[n, r];
subject to cached{(k, i, n) in ROUTES}: y[k, i, n] <= lambda[k, i] * x[n, i];
subject to served{(k, i) in ASKED}: sum{(k, i, n) in ROUTES} y[k, i, n] + y_M[k, i] = lambda[k, i];
subject to whole{(k, i, n) in ROUTES}: y[k, i, n] = step * steps[k, i, n];

solve;
printf "optimum %.15g\n", total_cost.val;
end;
