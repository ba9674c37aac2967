"""Exports of known histories, as maintenance systems and spreadsheets write them. All of it is invented."""

import csv
import io
import random
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import yaml

import wearbook

START, DAYS = date(2018, 1, 1), 2190
COSTS = {"preventive_cost": 400, "failure_cost": 3000}
# Alternatives are parted by bars. Some are in the drafter's word lists, and some are left out of them on purpose.
STYLES = {
    "SAP": {
        "unit": "Equipment|Functional Loc.|Sort field|Technical object",
        "date": "Actual finish|Basic fin. date|Malfunct. start|Reference date|Created on",
        "began": "Actual start|Basic start date",
        "installed": "Start-up date|Start from|Acquisition date",
        "removed": "Dismantled on|Valid to",
        "event": "Order Type|MaintActivType|Notifictn type|Type",
        "codes": "PM01,PM02,PM03|ZM01,ZM02,ZM05|M2,M1,M3|1,2,3",
        "order": "Order|Notification",
        "position": "Object part|Assembly",
        "meter": "Counter reading|Total counter",
        "age": "Operating time|Service life",
        "duration": "Breakdown dur.|Actual work|Duration (hours)",
        "cost": "Total act.costs|Costs",
        "crew": "Main WorkCtr|Planner group|Entered by",
        "status": "System status|User status",
        "statuses": "TECO CNF PRC,REL NMAT|CLSD,CRTD",
        "mode": "Damage code|Cause code|Coding",
        "site": "Plant|MaintPlant",
        "dates": "%d.%m.%Y|%Y%m%d|%m/%d/%Y",
    },
    "Maximo": {
        "unit": "ASSETNUM|Asset|LOCATION|Tag",
        "date": "ACTFINISH|REPORTDATE|STATUSDATE|Failed Date",
        "began": "ACTSTART|SCHEDSTART",
        "installed": "INSTALLDATE|Installation Date",
        "removed": "REMOVEDATE|Removed",
        "event": "WORKTYPE|Work Type|JPNUM",
        "codes": "CM,PM,INSP|EM,PM,CAL|BRK,PRV,LUB|CORR,PREV,PDM",
        "order": "WONUM|Work Order",
        "position": "Component|Position",
        "meter": "LASTREADING|Meter reading",
        "age": "Life|Age at removal",
        "duration": "ACTLABHRS|Downtime|Duration|Elapsed time",
        "cost": "ACTMATCOST|Total Cost",
        "crew": "CREWID|LEAD|Supervisor",
        "status": "STATUS|WO Status",
        "statuses": "COMP,WAPPR|CLOSE,INPRG|CLOSE,CAN",
        "mode": "FAILURECODE|Failure class|PROBLEMCODE",
        "site": "SITEID|Site",
        "dates": "%Y-%m-%d|%m/%d/%y|%d-%b-%y",
    },
    "spreadsheet": {
        "unit": "Pump|Machine|Asset ID|Plant no|Kit",
        "date": "Date|When|Job date|Done on",
        "began": "Start date|Raised",
        "installed": "Installed|In service since|Fitted|New on",
        "removed": "Taken off|Date removed",
        "event": "Reason|Job type|What|Category",
        "codes": "Breakdown,Planned,Greasing|Failed,Changed,Checked|U,P,I|Leak,Overhaul,Top-up",
        "order": "Job no|Ticket|Ref",
        "position": "Component|Part|Side",
        "meter": "Hour meter|Odometer|Clock",
        "age": "Age|Days in service|Lasted",
        "duration": "Hours|Service time|Time taken",
        "cost": "Cost|Cost (EUR)|Spend",
        "crew": "Fitter|Crew|Who",
        "status": "Status|Progress",
        "statuses": "Closed,Open|Done,Cancelled",
        "mode": "Failure mode|Cause|Fault",
        "site": "Site|Area",
        "dates": "%d/%m/%Y|%Y-%m-%d|%d %b %Y",
    },
    "1C": {
        "unit": "Объект ремонта|Оборудование|Инв. №|Единица техники",
        "date": "Дата|Дата окончания|Дата выполнения|Период",
        "began": "Дата начала|Начало работ",
        "installed": "Дата ввода в эксплуатацию|Дата установки|Введен",
        "removed": "Дата снятия|Снят",
        "event": "Вид ремонта|Вид работ|Тип|Мероприятие",
        "codes": "Аварийный,Плановый,Осмотр|АР,ППР,ТО|Внеплановый ремонт,Замена по графику,Смазка",
        "order": "Номер|Документ|Заказ-наряд",
        "position": "Узел|Деталь",
        "meter": "Показания счетчика|Моточасы",
        "age": "Наработка|Ресурс",
        "duration": "Длительность, ч|Простой|Трудозатраты",
        "cost": "Сумма|Стоимость, руб",
        "crew": "Исполнитель|Бригада",
        "status": "Статус|Состояние",
        "statuses": "Выполнен,Запланирован|Закрыт,Отменен",
        "mode": "Причина отказа|Дефект",
        "site": "Подразделение|Цех",
        "dates": "%d.%m.%Y|%d.%m.%Y 0:00:00",
    },
    "German": {
        "unit": "Equipment|Techn. Platz|Anlage|Aggregat",
        "date": "Datum|Istende|Störungsbeginn|Erledigt am",
        "began": "Iststart|Eckstarttermin",
        "installed": "Inbetriebnahme|Einbaudatum|In Betrieb ab",
        "removed": "Ausbaudatum|Ausgebaut am",
        "event": "Auftragsart|Art|Maßnahme",
        "codes": "Störung,Wartung,Inspektion|PM01,PM02,PM04|IS,VI,SM",
        "order": "Auftrag|Meldung|Nr.",
        "position": "Bauteil|Baugruppe",
        "meter": "Zählerstand|Betriebsstunden",
        "age": "Laufzeit|Standzeit",
        "duration": "Dauer|Ausfalldauer|Istarbeit",
        "cost": "Kosten|Istkosten",
        "crew": "Arbeitsplatz|Monteur",
        "status": "Status|Systemstatus",
        "statuses": "Abgeschlossen,Offen|TABG,FREI",
        "mode": "Schadensbild|Ursache",
        "site": "Werk|Halle",
        "dates": "%d.%m.%Y|%d.%m.%y",
    },
    "Spanish": {
        "unit": "Equipo|Activo|Máquina|Código",
        "date": "Fecha|Fecha de cierre|Fecha fin",
        "began": "Fecha inicio|Solicitado",
        "installed": "Fecha de instalación|Puesta en marcha|Desde",
        "removed": "Fecha de retirada|Hasta",
        "event": "Tipo|Tipo de mantenimiento|Clase de orden|Intervención",
        "codes": "Correctivo,Preventivo,Engrase|MC,MP,INS|Avería,Cambio programado,Revisión",
        "order": "OT|Orden|Nº",
        "position": "Componente|Pieza",
        "meter": "Horómetro|Contador",
        "age": "Vida útil|Edad",
        "duration": "Duración|Horas de parada|HH",
        "cost": "Coste|Importe",
        "crew": "Técnico|Turno",
        "status": "Estado|Situación",
        "statuses": "Cerrada,Abierta|Terminado,Pendiente",
        "mode": "Causa|Modo de fallo",
        "site": "Planta|Zona",
        "dates": "%d/%m/%Y|%Y-%m-%d",
    },
}
FORMS = (
    ["log"] * 9 + ["log without installation"] * 2 + ["repairs"] * 3 + ["meter", "meter", "ages", "ages", "two dates"]
)


class Export(NamedTuple):
    name: str
    text: str
    study: dict  # the model and its costs, without the table
    kind: str
    codes: dict  # which codes are failures and which planned
    description: dict  # all the other keys
    truth: list  # each life or repair, as its age and whether it ended in a failure


def history(rng, places, planned):
    """Jobs as place, day and whether it failed. The day of installation comes first, with None."""
    shape, scale = rng.uniform(1.2, 4), rng.uniform(250, 600)
    for place, day in places.items():
        yield place, day, None
        while True:
            life, due = (
                3 + int(rng.weibullvariate(scale, shape)),
                int(scale * rng.uniform(0.7, 1.5)) if planned else 9e9,
            )
            if (day := day + min(life, due)) >= DAYS - 3:
                break
            yield place, day, life <= due


def export(seed):
    rng = random.Random(seed)
    style, form = list(STYLES)[seed % len(STYLES)], rng.choice(FORMS)
    word = {key: rng.choice(text.split("|")) for key, text in STYLES[style].items()}
    (failure, planned, other), (done, not_done) = word["codes"].split(","), word["statuses"].split(",")
    is_log, dated = form not in ("ages", "two dates"), form.startswith("log") or form == "repairs"
    has = {key: rng.random() < 0.5 for key in ("duration", "cost", "crew", "status", "mode", "site", "order")}
    has |= {key: dated and rng.random() < 0.15 for key in ("began", "lines", "open", "greasing")}
    has |= {"position": form == "log" and rng.random() < 0.2, "installed": form in ("log", "repairs", "two dates")}
    tag = rng.choice(["P-{}", "1000{}", "PU{}A", "Насос {}"])
    together = rng.random() < 0.3
    starts = {tag.format(101 + at): 0 if together else rng.randrange(300) for at in range(rng.randint(6, 25))}
    parts = rng.sample(["Seal", "Bearing", "Belt"], rng.randint(2, 3)) if has["position"] else [""]
    places = {(unit, part): day for unit, day in starts.items() for part in parts}

    def on(day):
        return (START + timedelta(day)).strftime(word["dates"])

    def row(unit, part, day, code, since=0):
        return {
            "order": rng.choice(["WO-{}", "400{}"][seed % 2 :][:1]).format(10_000 + len(rows)),
            "unit": unit,
            "position": part,
            "installed": on(since if form == "two dates" else starts[unit]),
            "began": on(max(day - rng.randint(0, 2), starts[unit])),
            "date": on(day),
            "removed": on(day) * (day < DAYS),
            "meter": 10 * (day - starts[unit]),
            "age": day - since,
            "event": code,
            "duration": round(rng.uniform(0.5, 9), 1),
            "cost": rng.choice([250, 400, 1200]) if seed % 3 else round(rng.uniform(100, 900), 2),
            "crew": rng.choice(["MECH1", "MECH2", "ELEC1"] if seed % 4 else ["Day", "Night"]),
            "status": done,
            "mode": rng.choice(["Leak", "Wear", "Seized"]) * (code == failure or seed % 5 == 0),
            "site": "North" if list(starts).index(unit) % 2 else "South",
            "day": day,
        }

    rows, truth, last = [], [], {}
    for place, day, failed in history(rng, places, planned=form != "repairs" or rng.random() < 0.5):
        if failed is not None:
            rows.append(row(*place, day, failure if failed else planned, last[place][0]))
            if has["lines"] and has["order"] and rng.random() < 0.5:
                rows.append(rows[-1] | {"date": on(day + rng.randint(0, 1)), "crew": "ELEC2", "duration": 1.5})
            if last[place][1] or form != "log without installation":
                truth.append((day - last[place][0], failed))
        if form != "repairs" or not failed:
            last[place] = day, failed is not None
    for place, (day, had_a_job) in last.items():
        # A dated log has no row for a part that never had a job.
        has_rows = not dated or any((each["unit"], each["position"]) == place for each in rows)
        truth += [(DAYS - day, False)] * has_rows
        rows += [row(*place, DAYS, "OK", day)] * (not dated)
        rows += [row(*place, rng.randrange(day + 1, DAYS), other)] * (has["greasing"] and had_a_job)
        rows += [row(*place, DAYS - 1, planned) | {"status": not_done}] * (has["open"] and has["status"] and had_a_job)
    rows.sort(key=rng.choice([lambda each: each["day"], lambda each: -each["day"], lambda each: each["unit"]]))

    when = {"meter": "meter", "ages": "age", "two dates": "removed"}.get(form, "date")
    used = ["unit", when, "event", *(key for key in ("order", "position", "installed") if has[key])]
    used = [key for key in used if is_log or key != "order"]
    keys = [*used, *(key for key in ("began", "duration", "cost", "crew", "status", "mode", "site") if has[key])]
    keys = [key for key in rows[0] if key in keys] if rng.random() < 0.6 else rng.sample(keys, len(keys))
    text, separator = io.StringIO(), ";" if style in ("1C", "German", "Spanish") else ","
    cells = [[each[key] for key in keys] for each in rows]
    cells = [
        [str(at).replace(".", ",") if type(at) is float and separator == ";" else at for at in each] for each in cells
    ]
    titles = [["Export of maintenance jobs"], []] * (rng.random() < 0.15)
    csv.writer(text, delimiter=separator).writerows([*titles, [word[key] for key in keys], *cells])

    present = {each["event"] for each in rows}
    description = {
        "columns": {"lasted" if key == "age" else key: word[key] for key in used},
        "ignore": [word[key] for key in keys if key not in used],
        **({"ignored_value": [other]} if other in present else {}),
        **({"codes": {"OK": "running"}} if not dated else {}),
        **({"where": {word["status"]: done}} if has["status"] else {}),
    }
    study = {"model": "age", "time_unit": "hours" if form == "meter" else "days", "resamples": 0, **COSTS}
    study |= {"policy": "minimal_repair"} if form == "repairs" else {}
    study |= {"observed_until": str(START + timedelta(DAYS))} if form not in ("meter", "ages") else {}
    codes = {"failed_value": failure, "renewed_value": planned if planned in present else "none"}
    truth = sorted((age * (10 if form == "meter" else 1), failed) for age, failed in truth)
    kind = "events" if form == "repairs" else "lives"
    return Export(f"{seed} {style} {form}", text.getvalue(), study, kind, codes, description, truth)


def outcome(made, study):
    """'right', 'refused' or 'wrong', by the lives that were read; and the table, or the message."""
    from wearbook._evidence.kinds import LAYOUTS
    from wearbook._studies.inputs.checking import Checked
    from wearbook._studies.inputs.source import Source

    try:
        checked = Checked.of(Source.of(study, {}))
        table = checked.read(LAYOUTS[made.kind], checked.study.tables[made.kind])
    except wearbook.InputError as error:
        return "refused", str(error)
    ages = table.columns["lower" if made.kind == "lives" else "time"]
    failed = np.isfinite(table.columns["upper"]) if made.kind == "lives" else table.columns["event"] == 1
    return "right" if sorted(
        zip(ages.round(6).tolist(), failed.tolist(), strict=True)
    ) == made.truth else "wrong", table


def studies(made, folder):
    """The ways in which a user may start, by how much they type."""
    (path := folder / f"{made.name}.csv").write_text(made.text, "utf-8")
    alone = made.study | {made.kind: str(path)}
    drafted = wearbook.draft(path, kind="events" if made.kind == "events" else None).save(path.with_suffix(".yaml"))
    return {
        "described": alone | made.codes | made.description,
        "codes alone": alone | made.codes,
        "draft, costs and codes": yaml.safe_load(drafted) | alone | made.codes,
        "file alone": alone,
    }
