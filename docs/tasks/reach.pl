% needs(A, B): one package needs another, perhaps by way of others. There are only positive examples.
imports(app, web).
imports(app, store).
imports(web, http).
imports(web, views).
imports(http, socket).
imports(views, markup).
imports(store, driver).
imports(driver, socket).
imports(cli, store).

body_pred(imports/2).

pos(needs(A, B)) :-
    member(A-Bs, [
        app-[web, store, http, views, socket, markup, driver],
        web-[http, views, socket, markup],
        cli-[store, driver, socket],
        store-[driver, socket],
        http-[socket], views-[markup], driver-[socket]
    ]),
    member(B, Bs).
