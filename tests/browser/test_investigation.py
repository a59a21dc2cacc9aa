from datetime import timedelta

from workflows import clock


def report(sm):
    sm.page.goto("/new/failure?gear=BBU/S3")
    sm.choose("No light")
    sm.sign()
    return sm.record


def test_a_repeater_is_investigated_and_closed(enter):
    sm, esm, supervisor = enter("sm.bbu"), enter("esm.bbu", phone=True), enter("supervisor", phone=True)

    def mend(memo):
        esm.page.goto(f"{memo}/acknowledge")
        esm.sign()
        esm.page.goto(f"{memo}/rectify")
        esm.choose("Fuse")
        esm.answer(work_done="Aspect fuse renewed", no_disconnection_because="No wiring touched")
        esm.sign()
        sm.page.goto(f"{memo}/close")
        sm.answer(tested=True)
        sm.sign()

    mend(report(sm))
    mend(report(sm))

    supervisor.click("Investigation: Signal S3")
    supervisor.sees("Opened by itself", "Repeater")
    record = supervisor.page.url
    supervisor.click("Add an action")
    supervisor.answer(what="Renew the tail cable", due_on=f"{clock.today() + timedelta(days=3):%d-%m-%Y}")
    supervisor.page.select_option("[name=owner]", "esm.bbu")
    supervisor.send()
    supervisor.click("Give the findings")
    supervisor.answer(root_cause="The tail cable is chafed, and blows the fuse", parts_changed="Tail cable")
    supervisor.choose("Signal")
    supervisor.sign()
    supervisor.looks_right("investigation")

    esm.desk()
    esm.click("Mark action 1 done", within=esm.card("Investigation: Signal S3"))
    esm.answer(note="Laid in a new pipe")
    esm.send()

    officer = enter("officer")
    officer.click("Close the investigation", within=officer.card("Investigation: Signal S3"))
    officer.sees("The tail cable is chafed", "Laid in a new pipe")
    officer.sign()
    officer.sees("Investigation closed")

    report(sm)
    esm.desk()
    esm.sees("What was tried", "Renew the tail cable (Laid in a new pipe)")
    esm.looks_right("what-was-tried")
    officer.sees("Failed again within thirty days of closing.")
    assert officer.page.url == record
    officer.looks_right("investigation-closed")
    form = officer.printed("investigation")
    assert all(words in form for words in ("The tail cable is chafed", "Renew the tail cable", "Failed again"))
    officer.page.goto("/registers/investigation")
    officer.sees("Point 103", "1 of 1 done")
