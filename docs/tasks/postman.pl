% deliver(Before, After): a postman on a hill carries each letter from its sender to its recipient.
% A state is s(Place, Waiting, Hand, Bag), and a letter is From-To. He holds one letter, or bags any number.
take_letter(s(P, Waiting, [], Bag), s(P, Left, [P-To], Bag)) :- once(select(P-To, Waiting, Left)).
bag_letter(s(P, Waiting, [], Bag), s(P, Left, [], [P-To|Bag])) :- once(select(P-To, Waiting, Left)).
give_letter(s(P, Waiting, [_-P], Bag), s(P, Waiting, [], Bag)).
give_letter(s(P, Waiting, [], Bag), s(P, Waiting, [], Left)) :- once(select(_-P, Bag, Left)).
go_to_start(s(P, Waiting, Hand, Bag), s(0, Waiting, Hand, Bag)) :- P > 0.

% He collects on the way up, and delivers on the way down.
find_next_sender(s(_, Waiting, Hand, Bag), s(P, Waiting, Hand, Bag)) :-
    findall(From, member(From-_, Waiting), Places),
    Places = [_|_],
    min_list(Places, P).
find_next_recipient(s(_, Waiting, Hand, Bag), s(P, Waiting, Hand, Bag)) :-
    findall(To, (member(_-To, Hand) ; member(_-To, Bag)), Places),
    Places = [_|_],
    max_list(Places, P).

body_pred(take_letter/2).
body_pred(bag_letter/2).
body_pred(give_letter/2).
body_pred(go_to_start/2).
body_pred(find_next_sender/2).
body_pred(find_next_recipient/2).

metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]]).
metarule(loop, [P,Q], [P,A,B], [[Q,A,C],[P,C,B]]).

% Energy: one unit for an action, and one for each place walked.
resource_cost(Action, Energy) :-
    Action =.. [_, s(From, _, _, _), s(To, _, _, _)],
    Energy is 1 + abs(To - From).

round([4-5, 2-7]).
round([8-3, 1-7, 9-5]).
round([2-8, 17-18, 12-9, 6-4]).
round([9-7, 1-21, 7-6, 21-12]).
round([3-20, 11-22, 13-17, 8-6, 8-16]).
pos(deliver(s(0, Letters, [], []), s(0, [], [], []))) :- round(Letters).
