from django.contrib.auth.views import LogoutView
from django.urls import path, re_path, register_converter

from railway_ops import monitoring
from railway_ops.api.root import api, no_such_route
from railway_ops.desks import (
    account,
    attention,
    blanks,
    desk,
    escalation,
    language,
    openings,
    record,
    sections,
    stepping,
)
from railway_ops.desks.links import NumberConverter
from railway_ops.registers import diary
from railway_ops.registers import views as registers

register_converter(NumberConverter, "number")


urlpatterns = [
    path("", desk.desk, name="desk"),
    path("pulse", attention.pulse, name="pulse"),
    path("language", language.choose, name="language"),
    path("sign-in", account.SignIn.as_view(), name="sign-in"),
    path("sign-in/demo", account.enter_demo, name="enter-demo"),
    path("sign-out", LogoutView.as_view(), name="sign-out"),
    path("account", account.account, name="account"),
    path("new/incidence", openings.incidence, name="incidence"),
    path("new/<slug:kind>", openings.new_record, name="new"),
    path("records/<number:number>", record.record_page, name="record"),
    path("records/<number:number>/pdf", record.sealed_form, name="pdf"),
    path("records/<number:number>/files/<slug:sha256>", record.attachment, name="attachment"),
    path("records/<number:number>/since/<int:version>", record.since, name="since"),
    path("records/<number:number>/print", record.print_now, name="print"),
    path("records/<number:number>/<slug:step>", stepping.take_step, name="step"),
    path("sections/<slug:code>", sections.section_page, name="section"),
    path("diary", diary.diary, name="diary"),
    path("registers/refusals", registers.refusals, name="refusals"),
    path("registers/<slug:kind>", registers.register, name="register"),
    path("verify/<slug:token>", record.verify_copy, name="verify"),
    path("health", monitoring.health, name="health"),
    path("metrics", monitoring.metrics),
    path("status", monitoring.status, name="status"),
    path("escalation", escalation.escalation, name="escalation"),
    path("paper", blanks.paper, name="paper"),
    path("paper/<int:pk>", blanks.blanks, name="blanks"),
    path("paper/<slug:kind>", openings.from_paper, name="from-paper"),
    path("api/v1/", api.urls),
    re_path("^api/", no_such_route),
]
