% repeated(List, X): X is in List twice. The shortest program is quadratic, and the cheapest sorts first.
first([X|_], X).
rest([_|Xs], Xs).
holds([X|_], X).
holds([_|Xs], X) :- holds(Xs, X).

% A merge sort in Prolog, since a built-in would count as one inference.
ordered(Xs, Ys) :- Xs = [_|_], singletons(Xs, Runs), one_run(Runs, Ys).
singletons([], []).
singletons([X|Xs], [[X]|Runs]) :- singletons(Xs, Runs).
one_run([Run], Run) :- !.
one_run(Runs, Run) :- halve(Runs, Fewer), one_run(Fewer, Run).
halve([A,B|Runs], [Run|Fewer]) :- !, weave(A, B, Run), halve(Runs, Fewer).
halve(Runs, Runs).
weave([X|Xs], [Y|Ys], [Z|Zs]) :- !, ( Y < X -> Z = Y, weave([X|Xs], Ys, Zs) ; Z = X, weave(Xs, [Y|Ys], Zs) ).
weave([], Ys, Ys) :- !.
weave(Xs, [], Xs).

body_pred(first/2).
body_pred(rest/2).
body_pred(holds/2).
body_pred(ordered/2).

metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]]).
metarule(loop, [P,Q], [P,A,B], [[Q,A,C],[P,C,B]]).
metarule(both, [P,Q,R], [P,A,B], [[Q,A,B],[R,A,B]]).
functional.

% The numbers below a prime, scrambled, and then the one at place At again.
sample(Prime, At, List, X) :-
    findall(N, (between(1, Prime, I), N is (37 * I * I * I + 3) mod Prime), Distinct),
    nth1(At, Distinct, X),
    append(Distinct, [X], List).

pos(repeated([7,7,2], 7)).
pos(repeated([4,9,1,9,6], 9)).
pos(repeated(List, X)) :- member(Prime-At, [11-4, 23-15, 59-31, 131-90, 251-170]), sample(Prime, At, List, X).
neg(repeated([8,3,5,3], 8)).
neg(repeated([2,6,6,1], 1)).
