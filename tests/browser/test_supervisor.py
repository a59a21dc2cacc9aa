def test_a_supervisor_on_a_phone_calls_out_a_maintainer_and_sees_them_set_out(enter):
    supervisor, esm = enter("supervisor", phone=True), enter("esm.bbu", phone=True)
    supervisor.sees("Find one", "Has a disconnection", "Point 103", "Valid until")
    supervisor.looks_right("supervisor")
    supervisor.click("Call out a Maintainer", within=supervisor.card("Signal S10"))
    supervisor.page.select_option("[name=maintainer]", "esm.bbu")
    supervisor.send()
    supervisor.desk()
    supervisor.sees("Called out: Signal Maintainer Bhabua Road")

    esm.sees("You are called out")
    esm.click("Acknowledge", within=esm.card("Signal S10"))
    esm.sign()
    supervisor.sees("On the way, since")
