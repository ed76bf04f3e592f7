% Association lists, as height-balanced trees: `t`, or t(Key, Value, Height, Left, Right).

empty_assoc(t).
is_assoc(Tree) :- nonvar(Tree), ( Tree == t -> true ; Tree = t(_, _, _, _, _) ).

get_assoc(Key, t(K, V, _, Left, Right), Value) :-
    ( Key == K -> Value = V ; Key @< K -> get_assoc(Key, Left, Value) ; get_assoc(Key, Right, Value) ).

get_assoc(Key, Tree, Old, New, Value) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, Value, New).

put_assoc(Key, Tree, Value, New) :- '$put'(Tree, Key, Value, New).
'$put'(t, Key, Value, t(Key, Value, 1, t, t)).
'$put'(t(K, V, Height, Left, Right), Key, Value, New) :-
    (   Key == K -> New = t(K, Value, Height, Left, Right)
    ;   Key @< K -> '$put'(Left, Key, Value, Grown), '$balance'(K, V, Grown, Right, New)
    ;   '$put'(Right, Key, Value, Grown), '$balance'(K, V, Left, Grown, New)
    ).

del_assoc(Key, t(K, V, _, Left, Right), Value, New) :-
    (   Key @< K -> del_assoc(Key, Left, Value, Less), '$balance'(K, V, Less, Right, New)
    ;   Key @> K -> del_assoc(Key, Right, Value, Less), '$balance'(K, V, Left, Less, New)
    ;   Value = V,
        ( del_min_assoc(Right, K1, V1, Less) -> '$balance'(K1, V1, Left, Less, New) ; New = Left )
    ).
del_min_assoc(Tree, Key, Value, New) :- min_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, New).
del_max_assoc(Tree, Key, Value, New) :- max_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, New).
min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left == t -> Key-Value = K-V ; min_assoc(Left, Key, Value) ).
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right == t -> Key-Value = K-V ; max_assoc(Right, Key, Value) ).

'$height'(t, 0).
'$height'(t(_, _, Height, _, _), Height).
'$node'(K, V, Left, Right, t(K, V, Height, Left, Right)) :-
    '$height'(Left, L), '$height'(Right, R), Height is max(L, R) + 1.
'$balance'(K, V, Left, Right, New) :-
    '$height'(Left, L), '$height'(Right, R), Height is max(L, R) + 1,
    (   L > R + 1 -> '$lean'(Left, left, Top), '$turn'(right, t(K, V, _, Top, Right), New)
    ;   R > L + 1 -> '$lean'(Right, right, Top), '$turn'(left, t(K, V, _, Left, Top), New)
    ;   New = t(K, V, Height, Left, Right)
    ).
'$lean'(Tree, Side, New) :-
    Tree = t(_, _, _, Left, Right), '$height'(Left, L), '$height'(Right, R),
    ( ( Side == left -> L < R ; R < L ) -> '$turn'(Side, Tree, New) ; New = Tree ).
'$turn'(right, t(K, V, _, t(K1, V1, _, A, B), C), New) :- '$node'(K, V, B, C, Low), '$node'(K1, V1, A, Low, New).
'$turn'(left, t(K, V, _, A, t(K1, V1, _, B, C)), New) :- '$node'(K, V, A, B, Low), '$node'(K1, V1, Low, C, New).

list_to_assoc(Pairs, Tree) :-
    keysort(Pairs, Sorted), sort(1, @<, Sorted, Unique),
    ( same_length(Sorted, Unique) -> '$put_all'(Sorted, t, Tree) ; domain_error(unique_key_pairs, Pairs) ).
ord_list_to_assoc(Pairs, Tree) :- list_to_assoc(Pairs, Tree).
'$put_all'([], Tree, Tree).
'$put_all'([Key-Value|Pairs], From, Tree) :- '$put'(From, Key, Value, Next), '$put_all'(Pairs, Next, Tree).

assoc_to_list(Tree, Pairs) :- '$in_order'(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).
map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).
map_assoc(Goal, Tree, New) :-
    assoc_to_list(Tree, Pairs), pairs_keys_values(Pairs, Keys, Values), maplist(Goal, Values, Mapped),
    pairs_keys_values(Changed, Keys, Mapped), '$put_all'(Changed, t, New).
'$in_order'(t, Rest, Rest).
'$in_order'(t(K, V, _, Left, Right), Pairs, Rest) :- '$in_order'(Left, Pairs, [K-V|More]), '$in_order'(Right, More, Rest).
