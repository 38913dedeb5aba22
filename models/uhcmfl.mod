# UHCMFL: unsplittable hard-capacitated metric facility location, equation (11) of Poularakis,
# Iosifidis and Tassiulas (2014). A group stands for several identical clients.
#
#     glpsol --model models/uhcmfl.mod --data models/fig2-reduced.dat

set A;                                     # facilities
set G;                                     # groups of clients
set PAIRS within G cross A;                # a pair left out is forbidden

param n{G} >= 1, integer, default 1;       # clients in the group
param d{G} >= 1, integer;                  # the demand of each
param f{A} >= 0, default 0;                # opening cost
param C{A} >= 0, default sum{g in G} n[g] * d[g];   # capacity; left out, it is unlimited
param c{PAIRS} >= 0;                       # the cost of one unit of demand

var open{A} binary;
var x{PAIRS} >= 0, integer;                # clients of g at j: each goes whole to one facility

minimize Q: sum{j in A} f[j] * open[j] + sum{(g, j) in PAIRS} d[g] * c[g, j] * x[g, j];    # (11)

subject to assigned{g in G}: sum{(g, j) in PAIRS} x[g, j] = n[g];
subject to capacity{j in A}: sum{(g, j) in PAIRS} d[g] * x[g, j] <= C[j] * open[j];
subject to only_if_open{(g, j) in PAIRS}: x[g, j] <= n[g] * open[j];

solve;
printf "optimum %.15g\n", sum{j in A} f[j] * open[j] + sum{(g, j) in PAIRS} d[g] * c[g, j] * x[g, j];
end;
