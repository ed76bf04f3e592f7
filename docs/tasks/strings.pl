% host(Line, Name): the name in a line of a log. Skipping a prefix of known length is cheaper than searching it.
tail([_|Cs], Cs).
dropLast([_], []) :- !.
dropLast([C|Cs], [C|Ds]) :- dropLast(Cs, Ds).
backwards(Cs, Ds) :- onto(Cs, [], Ds).
onto([], Ds, Ds).
onto([C|Cs], Before, Ds) :- onto(Cs, [C|Before], Ds).
filter([], [], _).
filter([C|Cs], Ds, Test) :- ( call(Test, C) -> Ds = [C|Es] ; Ds = Es ), filter(Cs, Es, Test).
dropWhile([C|Cs], Ds, Test) :- call(Test, C), !, dropWhile(Cs, Ds, Test).
dropWhile(Cs, Cs, _).
takeWhile([C|Cs], Ds, Test) :- call(Test, C), !, Ds = [C|Es], takeWhile(Cs, Es, Test).
takeWhile(_, [], _).

is_letter(C) :- ( C @>= a, C @=< z -> true ; is_upper(C) ).
is_upper(C) :- C @>= 'A', C @=< 'Z'.
is_space(' ').
is_digit(C) :- C @>= '0', C @=< '9'.
not_letter(C) :- \+ is_letter(C).
not_upper(C) :- \+ is_upper(C).
not_space(C) :- \+ is_space(C).
not_digit(C) :- \+ is_digit(C).

body_pred(Name/2) :- member(Name, [tail, dropLast, backwards]).
body_pred(Name/3) :- member(Name, [filter, dropWhile, takeWhile]).
body_pred(Name/1) :- member(Name, [is_letter, is_upper, is_space, is_digit]).
body_pred(Name/1) :- member(Name, [not_letter, not_upper, not_space, not_digit]).

metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]]).
metarule(curry, [P,Q,Test], [P,A,B], [[Q,A,B,Test]]).
functional.

line('Ping of Vega.', 'Vega').
line('Ping of Altair.', 'Altair').
line('Ping of Betelgeuse.', 'Betelgeuse').
pos(host(Line, Name)) :- line(L, N), atom_chars(L, Line), atom_chars(N, Name).
