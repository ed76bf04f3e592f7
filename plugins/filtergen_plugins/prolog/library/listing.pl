% Clauses, laid out for people.

listing(Name/Arity) :- !, forall(current_predicate(Name/Arity), '$list'(Name, Arity)).
listing(Name) :- listing(Name/_).
'$list'(Name, Arity) :-
    functor(Head, Name, Arity),
    ( predicate_property(Head, dynamic) -> format(':- dynamic ~q.~n~n', [Name/Arity]) ; true ),
    forall(clause(Head, Body), portray_clause((Head :- Body))), nl.

portray_clause(Clause) :-
    \+ \+ (
        term_singletons(Clause, Once), maplist(=('$VAR'('_')), Once), numbervars(Clause),
        (   Clause = (Head :- true) -> '$portray'(Head, 1199)
        ;   Clause = (Head :- Body) -> '$portray'(Head, 1199), write(' :-'), '$line'(4), '$goals'(Body, 4)
        ;   '$portray'(Clause, 1200)
        ),
        write('.\n')
    ).
'$portray'(Term, Priority) :-
    write_term(Term, [quoted(true), numbervars(true), spacing(next_argument), priority(Priority)]).
'$line'(Indent) :- nl, tab(Indent).

'$goals'((A, B), Indent) :- !, '$goals'(A, Indent), write(','), '$line'(Indent), '$goals'(B, Indent).
'$goals'(Goal, Indent) :- '$arrow'(Goal, _, _, _), !, write('(   '), '$arms'(Goal, Indent), '$line'(Indent), write(')').
'$goals'(\+ Goal, _) :- !, write('\\+ '), '$portray'(Goal, 900).
'$goals'(Goal, _) :- '$portray'(Goal, 999).
'$arrow'((A ; B), ';   ', A, B).
'$arrow'((A -> B), '->  ', A, B).
'$arrow'((A *-> B), '*-> ', A, B).
'$arms'(Goal, Indent) :-
    Inner is Indent + 4,
    (   Goal = (A ; B), A \= (_ ; _) -> '$arms'(A, Indent), '$line'(Indent), write(';   '), '$arms'(B, Indent)
    ;   '$arrow'(Goal, Mark, A, B) -> '$goals'(A, Inner), '$line'(Indent), write(Mark), '$goals'(B, Inner)
    ;   '$goals'(Goal, Inner)
    ).
