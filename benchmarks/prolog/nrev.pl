% Reverses 30 items by repeated concatenation.
join([], Back, Back).
join([Item|Front], Back, [Item|Whole]) :- join(Front, Back, Whole).

flip([], []).
flip([Item|Items], Flipped) :- flip(Items, Rest), join(Rest, [Item], Flipped).

run(Rounds, Answer) :-
    numlist(1, 30, Items), forall(between(2, Rounds, _), flip(Items, _)), flip(Items, Answer).
