% The zebra puzzle: unification of partly known terms. A house is h(Owner, Colour, Drink, Brand, Pet).
among([House|_], House).
among([_|Houses], House) :- among(Houses, House).

in_a_row([Left, Right|_], Left, Right).
in_a_row([_|Houses], Left, Right) :- in_a_row(Houses, Left, Right).

neighbours(Houses, One, Other) :- in_a_row(Houses, One, Other).
neighbours(Houses, One, Other) :- in_a_row(Houses, Other, One).

owner(Owner) :-
    length(Houses, 5),
    among(Houses, h(englishman, red, _, _, _)),
    among(Houses, h(spaniard, _, _, _, dog)),
    among(Houses, h(_, green, coffee, _, _)),
    among(Houses, h(ukrainian, _, tea, _, _)),
    in_a_row(Houses, h(_, ivory, _, _, _), h(_, green, _, _, _)),
    among(Houses, h(_, _, _, old_gold, snails)),
    among(Houses, h(_, yellow, _, kools, _)),
    Houses = [h(norwegian, _, _, _, _), _, h(_, _, milk, _, _), _, _],
    neighbours(Houses, h(_, _, _, chesterfield, _), h(_, _, _, _, fox)),
    neighbours(Houses, h(_, _, _, kools, _), h(_, _, _, _, horse)),
    among(Houses, h(_, _, orange_juice, lucky_strike, _)),
    among(Houses, h(japanese, _, _, parliament, _)),
    neighbours(Houses, h(norwegian, _, _, _, _), h(_, blue, _, _, _)),
    among(Houses, h(Owner, _, _, _, zebra)).

owners(Owners) :- findall(Owner, owner(Owner), Owners).

run(Rounds, Answer) :- forall(between(2, Rounds, _), owners(_)), owners(Answer).
