% Lists, pairs and ordered sets. A helper takes the list first, so that indexing leaves no choice behind.

append([], List, List).
append([X|Xs], List, [X|Rest]) :- append(Xs, List, Rest).
append(Lists, All) :- must_be(list, Lists), '$append'(Lists, All).
'$append'([], []).
'$append'([List|Lists], All) :- append(List, Rest, All), '$append'(Lists, Rest).
prefix(Part, Whole) :- append(Part, _, Whole).

member(X, [Y|Ys]) :- '$member'(Ys, Y, X).
'$member'(_, X, X).
'$member'([Y|Ys], _, X) :- '$member'(Ys, Y, X).
memberchk(X, [X|_]) :- !.
memberchk(X, [_|Xs]) :- memberchk(X, Xs).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Rest]) :- select(X, Ys, Rest).
selectchk(X, List, Rest) :- select(X, List, Found), !, Rest = Found.
select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.
nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Xs]) :- nextto(X, Y, Xs).
delete([], _, []).
delete([Y|Ys], X, Rest) :- ( Y \= X -> Rest = [Y|More] ; Rest = More ), delete(Ys, X, More).

reverse(List, Reversed) :- '$reverse'(List, Reversed, [], Reversed).
'$reverse'([], [], Reversed, Reversed).
'$reverse'([X|Xs], [_|Bound], Seen, Reversed) :- '$reverse'(Xs, Bound, [X|Seen], Reversed).
last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).
proper_length(List, Length) :- is_list(List), length(List, Length).
permutation(Xs, Ys) :- same_length(Xs, Ys), '$permute'(Xs, Ys).
'$permute'([], []).
'$permute'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permute'(Rest, Ys).

nth0(At, List, X) :- '$nth'(At, 0, List, X, _).
nth1(At, List, X) :- '$nth'(At, 1, List, X, _).
nth0(At, List, X, Rest) :- '$nth'(At, 0, List, X, Rest).
nth1(At, List, X, Rest) :- '$nth'(At, 1, List, X, Rest).
'$nth'(At, Base, List, X, Rest) :-
    (   var(At) -> '$places'(List, Base, At, X, Rest)
    ;   integer(At) -> Skip is At - Base, Skip >= 0, '$skip'(Skip, List, X, Rest)
    ;   must_be(integer, At)
    ).
'$places'([X|Xs], At, At, X, Xs).
'$places'([Y|Ys], Here, At, X, [Y|Rest]) :- Next is Here + 1, '$places'(Ys, Next, At, X, Rest).
'$skip'(0, List, X, Rest) :- !, List = [X|Rest].
'$skip'(Count, [Y|Ys], X, [Y|Rest]) :- Fewer is Count - 1, '$skip'(Fewer, Ys, X, Rest).

flatten(Tree, List) :- '$flatten'(Tree, Found, []), List = Found.
'$flatten'(X, [X|Rest], Rest) :- var(X), !.
'$flatten'([], Rest, Rest) :- !.
'$flatten'([X|Xs], List, Rest) :- !, '$flatten'(X, List, Middle), '$flatten'(Xs, Middle, Rest).
'$flatten'(X, [X|Rest], Rest).

sum_list(List, Sum) :- '$sum'(List, 0, Sum).
sumlist(List, Sum) :- '$sum'(List, 0, Sum).
'$sum'([], Sum, Sum).
'$sum'([X|Xs], From, Sum) :- Next is From + X, '$sum'(Xs, Next, Sum).
max_list([X|Xs], Max) :- '$max'(Xs, X, Max).
'$max'([], Max, Max).
'$max'([X|Xs], From, Max) :- Next is max(From, X), '$max'(Xs, Next, Max).
min_list([X|Xs], Min) :- '$min'(Xs, X, Min).
'$min'([], Min, Min).
'$min'([X|Xs], From, Min) :- Next is min(From, X), '$min'(Xs, Next, Min).
max_member(Max, List) :- sort(0, @>=, List, [Max|_]).
min_member(Min, List) :- msort(List, [Min|_]).
max_member(AtMost, Max, [X|Xs]) :- foldl('$later'(AtMost), Xs, X, Max).
min_member(AtMost, Min, [X|Xs]) :- foldl('$earlier'(AtMost), Xs, X, Min).
'$later'(AtMost, X, Best, Next) :- ( call(AtMost, X, Best) -> Next = Best ; Next = X ).
'$earlier'(AtMost, X, Best, Next) :- ( call(AtMost, Best, X) -> Next = Best ; Next = X ).

list_to_set(List, Set) :- '$distinct'(List, Set).
is_set(List) :- is_list(List), '$distinct'(List, Set), Set == List.
subtract([], _, []).
subtract([X|Xs], Ys, Rest) :- ( memberchk(X, Ys) -> Rest = More ; Rest = [X|More] ), subtract(Xs, Ys, More).
intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|More] ; Both = More ), intersection(Xs, Ys, More).
union(Xs, Ys, Union) :- subtract(Xs, Ys, Only), append(Only, Ys, Union).
subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).
clumped([], []).
clumped([X|Xs], [X-Count|Runs]) :- '$run'(Xs, X, 1, Count, Rest), clumped(Rest, Runs).
'$run'([Y|Ys], X, From, Count, Rest) :- X == Y, !, Next is From + 1, '$run'(Ys, X, Next, Count, Rest).
'$run'(Rest, _, Count, Count, Rest).

predsort(Goal, List, Sorted) :-
    (   List = [_, _|_]
    ->  length(List, Length), Half is Length // 2, length(Front, Half), append(Front, Back, List),
        predsort(Goal, Front, As), predsort(Goal, Back, Bs), '$merge_by'(As, Bs, Goal, Sorted)
    ;   Sorted = List
    ).
'$merge_by'([], Bs, _, Bs) :- !.
'$merge_by'(As, [], _, As) :- !.
'$merge_by'([A|As], [B|Bs], Goal, Merged) :-
    call(Goal, Order, A, B), !,
    (   Order == (<) -> Merged = [A|More], '$merge_by'(As, [B|Bs], Goal, More)
    ;   Order == (>) -> Merged = [B|More], '$merge_by'([A|As], Bs, Goal, More)
    ;   Order == (=), '$merge_by'([A|As], Bs, Goal, Merged)
    ).

pairs_keys_values([], [], []).
pairs_keys_values([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- pairs_keys_values(Pairs, Keys, Values).
pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).
transpose_pairs(Pairs, Transposed) :-
    pairs_keys_values(Pairs, Keys, Values), pairs_keys_values(Flipped, Values, Keys), keysort(Flipped, Transposed).
map_list_to_pairs(Goal, Values, Pairs) :- maplist(Goal, Values, Keys), pairs_keys_values(Pairs, Keys, Values).
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    '$same_key'(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).
'$same_key'([K-V|Pairs], Key, [V|Values], Rest) :- K == Key, !, '$same_key'(Pairs, Key, Values, Rest).
'$same_key'(Rest, _, [], Rest).

list_to_ord_set(List, Set) :- sort(List, Set).
is_ordset(List) :- is_list(List), sort(List, Set), Set == List.
ord_empty([]).
ord_union(Sets, Union) :- append(Sets, All), sort(All, Union).
ord_union(As, Bs, Union) :- append(As, Bs, All), sort(All, Union).
ord_union(As, Bs, Union, New) :- ord_union(As, Bs, Union), ord_subtract(Bs, As, New).
ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).
ord_intersect(As, Bs) :- \+ ord_disjoint(As, Bs).
ord_seteq(As, Bs) :- As == Bs.
ord_selectchk(X, Set, Rest) :- ord_memberchk(X, Set), ord_del_element(Set, X, Rest).
ord_add_element(Set, X, Larger) :- sort([X|Set], Larger).
ord_del_element(Set, X, Smaller) :- ord_subtract(Set, [X], Smaller).
ord_memberchk(X, [Y|Ys]) :- ( X @> Y -> ord_memberchk(X, Ys) ; X == Y ).
ord_subtract(As, Bs, Only) :- '$sift'(As, Bs, Only, _).
ord_intersection(As, Bs, Both) :- '$sift'(As, Bs, _, Both).
ord_subset(As, Bs) :- '$sift'(As, Bs, [], _).
ord_disjoint(As, Bs) :- '$sift'(As, Bs, _, []).
ord_symdiff(As, Bs, Either) :- ord_subtract(As, Bs, Left), ord_subtract(Bs, As, Right), ord_union(Left, Right, Either).
'$sift'([], _, [], []) :- !.
'$sift'(As, [], Only, Both) :- !, Only = As, Both = [].
'$sift'([A|As], [B|Bs], Only, Both) :-
    (   A @< B -> Only = [A|More], '$sift'(As, [B|Bs], More, Both)
    ;   A == B -> Both = [A|More], '$sift'(As, Bs, Only, More)
    ;   '$sift'([A|As], Bs, Only, Both)
    ).
