from django.contrib.auth.views import LogoutView
from django.urls import path, re_path, register_converter

from railway_ops.accounts import passkey_views, sign_on, unlocking
from railway_ops.accounts import totp as second_step
from railway_ops.accounts import views as account
from railway_ops.accounts.phones import may_change_hands
from railway_ops.administration import gear, loading, other_systems, staff, yard_routes, yards
from railway_ops.administration.log import log_page
from railway_ops.api.root import api, no_such_route
from railway_ops.circulars import issuing
from railway_ops.circulars import views as circulars
from railway_ops.demo.drills import views as drills
from railway_ops.demo.views import enter_demo
from railway_ops.desks import attention, diary
from railway_ops.desks import views as desk
from railway_ops.errands import views as errands
from railway_ops.evidence.replay.views import replay_incident, replay_page
from railway_ops.evidence.views import evidence
from railway_ops.kinds import direction as sections
from railway_ops.kinds.consent import work_page
from railway_ops.kinds.obstruction import incidence
from railway_ops.kinds.relay_room import keys_page
from railway_ops.kinds.suspension import working_page
from railway_ops.office import reviews
from railway_ops.office.analysis import analysis
from railway_ops.office.division import division_settings
from railway_ops.office.gear import gear_page
from railway_ops.office.irregularities import irregularities
from railway_ops.office.meeting_page import meeting
from railway_ops.office.morning_page import morning
from railway_ops.office.statement import statement
from railway_ops.operations import monitoring
from railway_ops.phone import installing, labels
from railway_ops.phone.facts import facts
from railway_ops.phone.kept import kept_page
from railway_ops.phone.subscribing import phone_page
from railway_ops.programme.use import use_page
from railway_ops.programme.week import programme
from railway_ops.records import blanks, step_views, verifying
from railway_ops.records import views as record
from railway_ops.records.incident_page import incident_page
from railway_ops.registers import views as registers
from railway_ops.registers.searching import search_page
from railway_ops.rulebook import views as rulebook
from railway_ops.rulebook.help import help_page
from railway_ops.rulebook.manual import manual
from railway_ops.web import errors, language
from railway_ops.web.links import GearConverter, NumberConverter, UserConverter
from railway_ops.yards.views import station_page

register_converter(NumberConverter, "number")
register_converter(GearConverter, "gear")
register_converter(UserConverter, "user")

handler400 = errors.bad_request

urlpatterns = [
    path("", desk.desk, name="desk"),
    path("drills", drills.welcome, name="drills"),
    path("drills/<slug:slug>", drills.start, name="start-drill"),
    path("drills/<slug:slug>/<int:number>", drills.stage, name="drill"),
    path("drills/<slug:slug>/<int:number>/guide", drills.guide, name="drill-guide"),
    path("pulse", attention.pulse, name="pulse"),
    path("language", language.choose, name="language"),
    path("sign-in", may_change_hands(drills.or_welcome(account.SignIn.as_view())), name="sign-in"),
    path("sign-in/demo", may_change_hands(enter_demo), name="enter-demo"),
    path("sign-out", may_change_hands(LogoutView.as_view()), name="sign-out"),
    path("account", account.account, name="account"),
    path("account/passkeys", passkey_views.own_passkeys, name="passkeys"),
    path("sign-in/passkey", may_change_hands(passkey_views.sign_in), name="passkey-sign-in"),
    path("sign-in/code", second_step.totp, name="totp"),
    path("sign-on", sign_on.begin, name="sign-on"),
    path("sign-on/done", sign_on.finish, name="signed-on"),
    path("unlock", unlocking.unlock, name="unlock"),
    path("new/incidence", incidence, name="incidence"),
    path("new/<slug:kind>", step_views.new_record, name="new"),
    path("incidents/<number:number>", incident_page, name="incident"),
    path("incidents/<number:number>/replay", replay_incident, name="replay-incident"),
    path("records/<number:number>", record.record_page, name="record"),
    path("records/<number:number>/pdf", record.sealed_form, name="pdf"),
    path("records/<number:number>/files/<slug:sha256>", record.attachment, name="attachment"),
    path("records/<number:number>/since/<int:version>", record.since, name="since"),
    path("records/<number:number>/print", record.print_now, name="print"),
    path("records/<number:number>/<slug:step>", step_views.take_step, name="step"),
    path("stations/<slug:code>", station_page, name="station"),
    path("sections/<slug:code>", sections.section_page, name="section"),
    path("keys", keys_page, name="keys"),
    path("work", work_page, name="work"),
    path("programme", programme, name="programme"),
    path("search", search_page, name="search"),
    path("help", help_page, name="help"),
    path("manual/<path:name>", manual, name="manual"),
    path("working/<number:number>", working_page, name="working"),
    path("diary", diary.diary, name="diary"),
    path("registers/<slug:kind>", registers.register, name="register"),
    path("registers/<slug:kind>/export", registers.export, name="export"),
    path("gear/<gear:ref>", gear_page, name="gear"),
    path("labels/<slug:code>", labels.station_labels, name="labels"),
    path("labels/<gear:ref>", labels.gear_label, name="label"),
    path("manifest.webmanifest", installing.manifest, name="manifest"),
    path("service-worker.js", installing.service_worker, name="service-worker"),
    path("phone", phone_page, name="phone"),
    path("phone/kept", kept_page, name="kept"),
    path("phone/facts", facts, name="facts"),
    path("office", morning, name="morning"),
    path("office/meeting", meeting, name="meeting"),
    path("office/analysis", analysis, name="analysis"),
    path("office/statement", statement, name="statement"),
    path("office/planned-work", use_page, name="planned-work"),
    path("office/irregularities", irregularities, name="irregularities"),
    path("office/reviews", reviews.reviews, name="reviews"),
    path("office/reviews/<slug:code>", reviews.review, name="review"),
    path("office/evidence", evidence, name="evidence"),
    path("office/replay", replay_page, name="replay"),
    path("office/settings", division_settings, name="division-settings"),
    path("circulars", circulars.overview, name="circulars"),
    path("circulars/new", issuing.new_circular, name="new-circular"),
    path("circulars/<int:pk>", issuing.circular_page, name="circular"),
    path("circulars/<int:pk>/document", issuing.document, name="circular-document"),
    path("circulars/at/<slug:code>", circulars.station, name="station-circulars"),
    path("rulebook", rulebook.rules, name="rulebook"),
    path("rulebook/<str:id>", rulebook.rule, name="rule"),
    path("procedures/<slug:kind>", rulebook.procedure, name="procedure"),
    path("errands/<slug:token>", errands.progress, name="errand"),
    path("errands/<slug:token>/file", errands.download, name="download"),
    path("administration", loading.network_page, name="network"),
    path("administration/workbook", loading.workbook, name="workbook"),
    path("administration/old-register", loading.old_register, name="old-register"),
    path("administration/gear", gear.gear, name="gear-list"),
    path("administration/yards", yards.yards, name="yards"),
    path("administration/yards/<slug:code>", yards.yard_page, name="yard"),
    path("administration/yards/<slug:code>/routes", yard_routes.routes_page, name="yard-routes"),
    path("administration/unlisted", gear.unlisted, name="unlisted"),
    path("administration/staff", staff.staff, name="staff"),
    path("administration/new-person", staff.person, name="new-person"),
    path("administration/staff/<user:username>", staff.person, name="person"),
    path("administration/other-systems", other_systems.other_systems, name="other-systems"),
    path("administration/other-systems/<slug:name>", other_systems.webhook, name="webhook"),
    path("administration/log", log_page, name="log"),
    path("verify/<slug:token>", verifying.verify_copy, name="verify"),
    path("health", monitoring.health, name="health"),
    path("metrics", monitoring.metrics, name="metrics"),
    path("status", monitoring.status, name="status"),
    path("paper", blanks.paper, name="paper"),
    path("paper/<int:pk>", blanks.blanks, name="blanks"),
    path("paper/<slug:kind>", step_views.from_paper, name="from-paper"),
    path("api/v1/", api.urls),
    re_path("^api/", no_such_route),
]
