% Derivatives by x: indexing, cuts and the building of terms.
slope(x, 1) :- !.
slope(F + G, DF + DG) :- !, slope(F, DF), slope(G, DG).
slope(F - G, DF - DG) :- !, slope(F, DF), slope(G, DG).
slope(F * G, F * DG + G * DF) :- !, slope(F, DF), slope(G, DG).
slope(F / G, (G * DF - F * DG) / (G * G)) :- !, slope(F, DF), slope(G, DG).
slope(F ^ Power, DF * Power * F ^ Lower) :- !, Lower is Power - 1, slope(F, DF).
slope(sin(F), DF * cos(F)) :- !, slope(F, DF).
slope(log(F), DF / F) :- !, slope(F, DF).
slope(_, 0).

round(Slope) :- slope((x ^ 4 - 3 * x) * sin(x * x + 1) / log(log(x + 2)) + x * x * x / (x - 7), Slope).

run(Rounds, Answer) :- forall(between(2, Rounds, _), round(_)), round(Answer).
