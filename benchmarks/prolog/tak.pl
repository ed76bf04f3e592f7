% The Takeuchi function: calls and small integers.
tak(A, B, C, Value) :-
    (   A > B
    ->  step(A, B, C, First), step(B, C, A, Second), step(C, A, B, Third), tak(First, Second, Third, Value)
    ;   Value = C
    ).
step(A, B, C, Value) :- Less is A - 1, tak(Less, B, C, Value).

run(Rounds, Answer) :- forall(between(2, Rounds, _), tak(18, 12, 6, _)), tak(18, 12, 6, Answer).
