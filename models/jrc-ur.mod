# JRC-UR: joint routing and caching with unsplittable requests.
# Numbers in brackets are the equations of Poularakis, Iosifidis and Tassiulas (2014).
#
#     glpsol --model models/jrc-ur.mod --data models/fig2.dat

set N;                                     # small stations
set K;                                     # user classes
set I;                                     # files
set COVERS within K cross N;               # (k, n): station n is in range of class k

param S{N} >= 0, integer;                  # storage, in whole files
param B{N} >= 0, integer;                  # bandwidth, in whole files
param lambda{K, I} >= 0, integer, default 0;   # requests

# Only a file that is asked for, at a station in range, can be routed: this is (7).
set ASKED := {k in K, i in I: lambda[k, i] > 0};
set ROUTES := {(k, i) in ASKED, n in N: (k, n) in COVERS};

var x{N, I} binary;                        # n caches i                         (9)
var y{ROUTES} >= 0, integer;               # requests of k for i served by n   (10)
var y_M{ASKED} >= 0, integer;              # those left to the macro station   (10)

minimize mbs_load: sum{(k, i) in ASKED} y_M[k, i];                                         # (3)

subject to storage{n in N}: sum{i in I} x[n, i] <= S[n];                                   # (4)
subject to bandwidth{n in N}: sum{(k, i, n) in ROUTES} y[k, i, n] <= B[n];                 # (5)
subject to cached{(k, i, n) in ROUTES}: y[k, i, n] <= lambda[k, i] * x[n, i];              # (6)
subject to served{(k, i) in ASKED}:
    sum{(k, i, n) in ROUTES} y[k, i, n] + y_M[k, i] = lambda[k, i];                        # (8)

solve;
printf "optimum %.15g\n", sum{(k, i) in ASKED} y_M[k, i];
end;
