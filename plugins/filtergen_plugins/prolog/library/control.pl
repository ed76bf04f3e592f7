% Control, all solutions, and the predicates that take goals.

repeat.
repeat :- repeat.

ignore(Goal) :- ( call(Goal) -> true ; true ).
forall(Condition, Action) :- \+ ( Condition, \+ Action ).
apply(Goal, Extra) :- Call =.. [call, Goal|Extra], Call.
phrase(Body, List) :- phrase(Body, List, []).
time(Goal) :- Goal.
assertion(Goal) :- ( \+ \+ catch(Goal, _, fail) -> true ; throw(error(assertion_error(fail, user:Goal), _)) ).
catch_with_backtrace(Goal, Ball, Recovery) :- catch(Goal, Ball, Recovery).
foreach(Generator, Goal) :-
    term_variables(Generator, Own), term_variables(Generator-Goal, All), append(Own, Shared, All),
    findall(Shared-Goal, Generator, Found), maplist('$instance'(Shared), Found).
'$instance'(Shared, Shared-Goal) :- Goal.

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    (   catch(Goal, Ball, ( ignore(Cleanup), throw(Ball) ))
    ->  ignore(Cleanup)
    ;   ignore(Cleanup), fail
    ).
call_cleanup(Goal, Cleanup) :- setup_call_cleanup(true, Goal, Cleanup).

bagof(Template, Goal, Bag) :-
    '$free_variables'(Template, Goal, Bare, Witness),
    (   Witness == []
    ->  findall(Template, Bare, Found), Found = [_|_], Bag = Found
    ;   findall(Witness-Template, Bare, Pairs), keysort(Pairs, Sorted),
        '$bags'(Sorted, Bags), member(Witness-Bag, Bags)
    ).
setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

aggregate_all(Kind, Goal, Result) :-
    '$template'(Kind, Template), findall(Template, Goal, Found), '$total'(Kind, Found, Result).
aggregate_all(Kind, Key, Goal, Result) :-
    '$template'(Kind, Template), findall(Key-Template, Goal, Pairs), sort(Pairs, Distinct),
    pairs_values(Distinct, Found), '$total'(Kind, Found, Result).
aggregate(Kind, Goal, Result) :-
    '$template'(Kind, Template), bagof(Template, Goal, Found), '$total'(Kind, Found, Result).

'$template'(Kind, _) :- var(Kind), !, instantiation_error(Kind).
'$template'(count, 1) :- !.
'$template'(Kind, Template) :-
    (   memberchk(Kind-Template, [sum(X)-X, bag(X)-X, set(X)-X, max(X)-X, min(X)-X, max(X, W)-(X-W), min(X, W)-(X-W)])
    ->  true
    ;   compound(Kind) -> Kind =.. [_|Kinds], maplist('$template', Kinds, Template)
    ;   type_error(aggregate_template, Kind)
    ).

'$total'(count, Found, Count) :- !, length(Found, Count).
'$total'(sum(_), Found, Sum) :- !, sum_list(Found, Sum).
'$total'(bag(_), Found, Bag) :- !, Bag = Found.
'$total'(set(_), Found, Set) :- !, sort(Found, Set).
'$total'(max(_), Found, Max) :- !, '$values'(Found, Values), max_member(Max, Values).
'$total'(min(_), Found, Min) :- !, '$values'(Found, Values), min_member(Min, Values).
'$total'(max(_, _), Found, Result) :- !, Result = max(Max, Witness), '$extreme'(@>=, Found, Max-Witness).
'$total'(min(_, _), Found, Result) :- !, Result = min(Min, Witness), '$extreme'(@=<, Found, Min-Witness).
'$total'(Kind, Rows, Result) :- Kind =.. [Name|Kinds], '$totals'(Kinds, Rows, Totals), Result =.. [Name|Totals].
'$totals'([], _, []).
'$totals'([Kind|Kinds], Rows, [Total|Totals]) :-
    maplist('$first', Rows, Column, Rests), '$total'(Kind, Column, Total), '$totals'(Kinds, Rests, Totals).
'$first'([X|Xs], X, Xs).

'$values'(Terms, Values) :- catch(maplist(is, Values, Terms), error(type_error(_, _), _), Values = Terms).
'$extreme'(Order, Found, Best) :-
    pairs_keys_values(Found, Terms, Witnesses), '$values'(Terms, Values),
    pairs_keys_values(Pairs, Values, Witnesses), sort(1, Order, Pairs, [Best|_]).

call_nth(Goal, Nth) :-
    '$counter'(Counter), Goal, '$count'(Counter, [], Count),
    ( nonvar(Nth) -> Count =:= Nth, ! ; Nth = Count ).
limit(Count, Goal) :- Count > 0, call_nth(Goal, Nth), ( Nth =:= Count -> ! ; true ).
offset(Count, Goal) :- call_nth(Goal, Nth), Nth > Count.
order_by(Keys, Goal) :-
    findall(Keys-Goal, Goal, Found), length(Keys, Count), '$order'(Count, Keys, Found, Sorted), member(Keys-Goal, Sorted).
% Sorting is stable, so the last key goes first.
'$order'(0, _, Sorted, Sorted) :- !.
'$order'(At, Keys, Found, Sorted) :-
    nth1(At, Keys, Key), ( memberchk(Key-Order, [asc(_)-(@=<), desc(_)-(@>=)]) -> true ; domain_error(order_specifier, Key) ),
    findall(Value-(Row-Goal), ( member(Row-Goal, Found), nth1(At, Row, Value) ), Pairs),
    sort(1, Order, Pairs, Ordered), pairs_values(Ordered, Next), Before is At - 1, '$order'(Before, Keys, Next, Sorted).
distinct(Goal) :- distinct(Goal, Goal).
distinct(Witness, Goal) :- '$counter'(Counter), Goal, '$count'(Counter, Witness, 1).

maplist(Goal, A) :- '$map'(A, Goal).
maplist(Goal, A, B) :- '$map'(A, B, Goal).
maplist(Goal, A, B, C) :- '$map'(A, B, C, Goal).
maplist(Goal, A, B, C, D) :- '$map'(A, B, C, D, Goal).
'$map'([], _).
'$map'([A|As], Goal) :- call(Goal, A), '$map'(As, Goal).
'$map'([], [], _).
'$map'([A|As], [B|Bs], Goal) :- call(Goal, A, B), '$map'(As, Bs, Goal).
'$map'([], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], Goal) :- call(Goal, A, B, C), '$map'(As, Bs, Cs, Goal).
'$map'([], [], [], [], _).
'$map'([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :- call(Goal, A, B, C, D), '$map'(As, Bs, Cs, Ds, Goal).

foldl(Goal, A, From, To) :- '$fold'(A, Goal, From, To).
foldl(Goal, A, B, From, To) :- '$fold'(A, B, Goal, From, To).
foldl(Goal, A, B, C, From, To) :- '$fold'(A, B, C, Goal, From, To).
scanl(Goal, A, From, [From|Values]) :- foldl('$scan'(Goal), A, Values, From, _).
'$scan'(Goal, A, Next, From, Next) :- call(Goal, A, From, Next).
'$fold'([], [], [], _, To, To).
'$fold'([A|As], [B|Bs], [C|Cs], Goal, From, To) :- call(Goal, A, B, C, From, Next), '$fold'(As, Bs, Cs, Goal, Next, To).
'$fold'([], _, To, To).
'$fold'([A|As], Goal, From, To) :- call(Goal, A, From, Next), '$fold'(As, Goal, Next, To).
'$fold'([], [], _, To, To).
'$fold'([A|As], [B|Bs], Goal, From, To) :- call(Goal, A, B, From, Next), '$fold'(As, Bs, Goal, Next, To).

include(Goal, List, In) :- '$split'(List, Goal, In, _).
exclude(Goal, List, Out) :- '$split'(List, Goal, _, Out).
partition(Goal, List, In, Out) :- '$split'(List, Goal, In, Out).
'$split'([], _, [], []).
'$split'([X|Xs], Goal, In, Out) :-
    ( call(Goal, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ),
    '$split'(Xs, Goal, Ins, Outs).
partition(Goal, List, Less, Equal, Greater) :-
    map_list_to_pairs(Goal, List, Pairs),
    '$with_key'(Pairs, <, Less), '$with_key'(Pairs, =, Equal), '$with_key'(Pairs, >, Greater).
'$with_key'([], _, []).
'$with_key'([K-V|Pairs], Key, Values) :- ( K == Key -> Values = [V|Vs] ; Values = Vs ), '$with_key'(Pairs, Key, Vs).
convlist(Goal, From, To) :- '$convert'(From, Goal, To).
'$convert'([], _, []).
'$convert'([X|Xs], Goal, To) :- ( call(Goal, X, Y) -> To = [Y|Ys] ; To = Ys ), '$convert'(Xs, Goal, Ys).

'>>'(Parameters, Body) :- '$lambda'(Parameters, Body, []).
'>>'(Parameters, Body, A) :- '$lambda'(Parameters, Body, [A]).
'>>'(Parameters, Body, A, B) :- '$lambda'(Parameters, Body, [A, B]).
'>>'(Parameters, Body, A, B, C) :- '$lambda'(Parameters, Body, [A, B, C]).
'>>'(Parameters, Body, A, B, C, D) :- '$lambda'(Parameters, Body, [A, B, C, D]).
'>>'(Parameters, Body, A, B, C, D, E) :- '$lambda'(Parameters, Body, [A, B, C, D, E]).
'$lambda'(Parameters, Body, Arguments) :-
    copy_term(Parameters-Body, Copy-Goal),
    ( Copy = Free/Names -> Parameters = Free/_ ; Names = Copy ),
    '$pass'(Names, Arguments, Extra), apply(Goal, Extra).
'$pass'([Name|Names], [Argument|Arguments], Extra) :- !, Name = Argument, '$pass'(Names, Arguments, Extra).
'$pass'(_, Extra, Extra).
