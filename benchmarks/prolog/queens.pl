% Counts the ways to place eight queens: backtracking and arithmetic.
board([], _).
board([Column|Columns], Placed) :-
    take([Column|Columns], Queen, Free), unattacked(Placed, Queen, 1), board(Free, [Queen|Placed]).

take([Item|Items], Item, Items).
take([Other|Items], Item, [Other|Rest]) :- take(Items, Item, Rest).

unattacked([], _, _).
unattacked([Other|Others], Queen, Rows) :-
    abs(Queen - Other) =\= Rows, Further is Rows + 1, unattacked(Others, Queen, Further).

ways(Count) :- numlist(1, 8, Columns), findall(way, board(Columns, []), Ways), length(Ways, Count).

run(Rounds, Answer) :- forall(between(2, Rounds, _), ways(_)), ways(Answer).
