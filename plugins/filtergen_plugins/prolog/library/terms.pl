% Terms, numbers, errors and declarations.

variant(A, B) :- A =@= B.
term_variables(Term, Variables, Tail) :- term_variables(Term, Found), append(Found, Tail, Variables).
copy_term(Term, Copy, []) :- copy_term(Term, Copy).
sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).
mapargs(Goal, Term, New) :- Term =.. [Name|From], same_length(From, To), New =.. [Name|To], maplist(Goal, From, To).
?=(A, B) :- ( A == B -> true ; A \= B ).
% There are no coroutines, so a difference that is still undecided is an error.
dif(A, B) :- ( ?=(A, B) -> A \== B ; instantiation_error(A) ).
cyclic_term(Term) :- \+ acyclic_term(Term).
numbervars(Term) :- numbervars(Term, 0, _).
compound_name_arity(Term, Name, Arity) :- ( var(Term) -> true ; must_be(compound, Term) ), functor(Term, Name, Arity).
compound_name_arguments(Term, Name, Arguments) :-
    ( var(Term) -> true ; must_be(compound, Term) ), Term =.. [Name|Arguments].
read_term_from_atom(Atom, Term, _) :- atom_to_term(Atom, Term, _).
concat_atom(Parts, Atom) :- atomic_list_concat(Parts, Atom).
concat_atom(Parts, Separator, Atom) :- atomic_list_concat(Parts, Separator, Atom).
normalize_space(Sink, Text) :-
    split_string(Text, " \t\n\r", " \t\n\r", Words), atomic_list_concat(Words, ' ', Atom), format(Sink, '~w', [Atom]).
current_predicate(Name, Head) :-
    ( nonvar(Head) -> functor(Head, Name, Arity) ; true ), current_predicate(Name/Arity), functor(Head, Name, Arity).

plus(A, B, Sum) :-
    forall(( member(X, [A, B, Sum]), nonvar(X) ), must_be(integer, X)),
    ( var(Sum) -> Sum is A + B ; var(B) -> B is Sum - A ; A is Sum - B ).
abs(X, Y) :- Y is abs(X).
divmod(A, B, Quotient, Rest) :- Quotient is A div B, Rest is A mod B.
random(X) :- X is random_float.
random_between(Low, High, X) :- Low =< High, X is Low + random(High - Low + 1).
random_member(X, List) :- length(List, Length), random_between(1, Length, At), nth1(At, List, X).

flag(Key, Old, New) :- '$flag'(Key, Old, Old), ( atom(New) -> Value = New ; Value is New ), '$flag'(Key, _, Value).
gensym(Base, Atom) :- flag(gensym(Base), Last, Last + 1), Next is Last + 1, atom_concat(Base, Next, Atom).

% The recorded database is a dynamic predicate.
recorda(Key, Term) :- asserta('$recorded'(Key, Term)).
recordz(Key, Term) :- assertz('$recorded'(Key, Term)).
recorded(Key, Term) :- clause('$recorded'(Key, Term), true).

option(Option, Options) :-
    Option =.. [Name, Value], Found =.. [Name, Given],
    ( memberchk(Found, Options) -> true ; memberchk(Name = Given, Options) ), Value = Given.
option(Option, Options, Default) :-
    functor(Option, Name, 1), functor(Found, Name, 1),
    ( option(Found, Options) -> Option = Found ; arg(1, Option, Default) ).

instantiation_error(_) :- throw(error(instantiation_error, _)).
type_error(Type, Term) :- throw(error(type_error(Type, Term), _)).
domain_error(Domain, Term) :- throw(error(domain_error(Domain, Term), _)).
existence_error(Kind, Term) :- throw(error(existence_error(Kind, Term), _)).
permission_error(Action, Kind, Term) :- throw(error(permission_error(Action, Kind, Term), _)).

must_be(Type, X) :-
    (   is_of_type(Type, X) -> true
    ;   Type == var -> throw(error(uninstantiation_error(X), _))
    ;   ( var(X) ; Type == ground ) -> instantiation_error(X)
    ;   memberchk(Type, [nonneg, positive_integer]), \+ integer(X) -> type_error(integer, X)
    ;   memberchk(Type, [oneof(_), between(_, _)]) -> domain_error(Type, X)
    ;   Type == list, \+ \+ '$closed'(X) -> instantiation_error(X)
    ;   Type = list(Each) -> must_be(list, X), maplist(must_be(Each), X)
    ;   type_error(Type, X)
    ).

'$closed'([]) :- !.
'$closed'([_|Tail]) :- '$closed'(Tail).

is_of_type(any, _) :- !.
is_of_type(list, X) :- !, is_list(X).
is_of_type(list(Type), X) :- !, is_list(X), maplist(is_of_type(Type), X).
is_of_type(nonneg, X) :- !, integer(X), X >= 0.
is_of_type(positive_integer, X) :- !, integer(X), X > 0.
is_of_type(char, X) :- !, atom(X), atom_length(X, 1).
is_of_type(chars, X) :- !, is_of_type(list(char), X).
is_of_type(codes, X) :- !, is_of_type(list(nonneg), X).
is_of_type(pair, X) :- !, nonvar(X), X = _-_.
is_of_type(boolean, X) :- !, ( X == true -> true ; X == false ).
is_of_type(oneof(List), X) :- !, nonvar(X), memberchk(X, List).
is_of_type(between(Low, High), X) :- !, number(X), Low =< X, X =< High.
is_of_type(Type, X) :-
    (   memberchk(Type, [var, nonvar, atom, atomic, callable, compound, float, ground, integer, number, string])
    ->  call(Type, X)
    ;   existence_error(type, Type)
    ).

% The whole library is always loaded, and there is one module.
use_module(File) :- ( File = library(_) -> true ; permission_error(load, source_sink, File) ).
use_module(File, _) :- use_module(File).
ensure_loaded(File) :- use_module(File).
module(_, Exports) :- forall(member(op(Priority, Specifier, Name), Exports), op(Priority, Specifier, Name)).
meta_predicate(_).
style_check(_).
garbage_collect.
print_message(_, _).
