"""The inputs that the release was given: a case that uses every table and column of format 1, and loose tables.

The case runs from 1 April, in winter, to 4 May, in summer. A feeds J and K, and X and Y are its neighbours.
"""

from datetime import date, datetime, timedelta

from tests.reliability_core.inputs.full_sample import table_text

_DAYS = 34
_PEAKS = {"A": 3000, "J": 2000, "K": 1000, "X": 1500, "Y": 800}
_HIGH_DAYS = {13: 95, 31: 97, 32: 100, 33: 94}  # percent of the peak
_FLEETS = {"A": (20, 200, 0.08), "J": (30, 65, 0.1), "K": (21, 52, 0.12), "X": (11, 150, 0.07), "Y": (9, 100, 0.07)}


def _hourly(header, cells, year=2021):
    first = datetime(year, 4, 1)
    rows = ([first + timedelta(hours=hour), *cells(*divmod(hour, 24))] for hour in range(24 * _DAYS))
    return f"time,{header}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def _loads(sharpness):
    def cells(day, hour):
        percent = _HIGH_DAYS.get(day, 65) - min(35, sharpness * abs(hour - 16))
        return [mw * percent // 100 for mw in _PEAKS.values()]

    return _hourly(",".join(_PEAKS), cells)


def _wind(year):
    return _hourly("wind", lambda day, hour: [(day * 3 + hour // 6 + year) % 8 / 10], year)


def _weather(year):
    return _hourly("Valley", lambda day, hour: [-15 if day == 13 else day - 5 + year % 2 + hour // 12], year)


def _levels():
    chances = (0.03, 0.07, 0.12, 0.18, 0.2, 0.18, 0.12, 0.07, 0.03)
    summer = [
        {"level": n, "probability": chance, "shape": "hot" if n < 3 else "base", "season": "summer"}
        | dict.fromkeys(_PEAKS, (110 - 2 * n) / 100)
        for n, chance in enumerate(chances, start=1)
    ]
    winter = [
        {"level": n, "probability": chance, "shape": "base", "season": "winter"} | dict.fromkeys(_PEAKS, multiplier)
        for n, chance, multiplier in ((1, 0.1, 1.06), (2, 0.9, 1))
    ]
    return table_text(summer + winter)


def _units():
    def unit(name, zone, mw, kind, **others):
        return {"unit": name, "zone": zone, "summer_mw": mw, "class": kind} | others

    plain = [
        unit(f"{zone}{n}", zone, mw, "thermal", eford=eford, mttr_h=30)
        for zone, (count, mw, eford) in _FLEETS.items()
        for n in range(1, count + 1)
    ]
    special = [
        unit("Coal", "A", 250, "steam", eford=0.1, mttr_h=40, outage_curve="cold", weather="Valley"),
        unit("Boiler", "A", 200, "steam", outage_model="boiler", winter_mw=220, maintenance_weeks=1),
        unit("Dam", "A", 150, "hydro", monthly_derate="dry", capacity_model="river"),
        unit("Wind", "A", 100, "wind", profile="wind", summer_cris_mw=90, winter_cris_mw=95),
        unit("Gas", "J", 80, "turbine", temperature_derate="hot", outage_source="class_average")
        | {"in_service": "2021-04-10", "retired": "2040-01-01"},
        unit("Battery", "J", 50, "battery", energy_mwh=150, charge_mw=40, efficiency=0.85, initial_charge=0.5)
        | {"before_step": 2},
        unit("Pond", "K", 20, "hydro", energy_mwh=60, refill="day", calls_per_month=2, calls_per_year=3)
        | {"hours_per_call": 4, "hours_per_year": 9},
        unit("Old", "X", 100, "steam", eford=0.9, outage_source="proxy"),
    ]
    return table_text(plain + special)


_SETTINGS = """\
format = 1
name = "Five zones"
study_area = "Home"
year = 2021
start_month = 4
summer_months = [5, 6, 7, 8, 9]
forecast_peak_mw = 6000
assistance_step = 2
summer_maintenance_mw = 20
capacity_rich = ["A"]
localities = { J = ["J"], K = ["K"] }
"""
_STEPS = """\
step,name,zone,summer_mw,winter_mw,percent_of_load,icap_mw,performance,calls_per_month,calls_per_year,hours_per_call,\
hours_per_year,pre_emergency,alignment
1,Demand response,J,60,40,,60,0.8,2,3,4,10,,
1,Demand response,X,10,,,,,,,,,true,
2,Voltage reduction,A,,,1,,,,,,,,
3,Appeals,K,10,,,,,,,,,,
4,Alignment,A,5,,,,,,,,,,true
"""
_LINKS = """\
link,from,to,forward_mw,reverse_mw,eford,mttr_h,outage_model
A-J,A,J,600,600,,,
A-K,A,K,300,300,,,
X-A,X,A,120,100,,,
Y-A,Y,A,100,100,,,boiler
Cable,X,J,60,60,0.05,50,
"""
_CONTRACTS = """\
contract,from,to,summer_mw,winter_mw,right,first_day,last_day
Hydro,X,A,40,30,grandfathered,,
Elected,X,J,50,,udr,2021-04-05,2022-03-31
Sale,A,Y,30,,,,2021-04-30
"""


_BARE_STUDY = 'format = 1\nname = "No changes"\nlock_down = 2020-10-01\nlast_year = { case = "case" }\n'


def case_files():
    return {
        "case.toml": _SETTINGS,
        "zones.csv": "zone,area,peak_mw,reserve_mw,perfect_mw\n"
        "A,Home,,20,\nJ,Home,2000,,\nK,Home,,,\nX,East,,,25\nY,West,,,\n",
        "units.csv": _units(),
        "load_levels.csv": _levels(),
        "outage_models.csv": "model,state,capacity_pu,to_1,to_2,to_3\n"
        "boiler,1,1,0,0.004,0.002\nboiler,2,0.5,0.05,0,0.001\nboiler,3,0,0.03,0.002,0\n",
        "links.csv": _LINKS,
        "groups.csv": "group,forward_mw,reverse_mw\nImports,200,150\n",
        "group_links.csv": "group,link,coefficient\nImports,X-A,1\nImports,Y-A,1\nImports,Cable,0.5\n",
        "eops.csv": _STEPS,
        "areas.csv": "area,criterion_days,required_margin_percent\nEast,0.2,15\n",
        "class_averages.csv": "class,eford,mttr_h,outage_model\nturbine,0.08,20,\nsteam,,,boiler\n",
        "planned_outages.csv": "unit,first_day,last_day,available_pu,kind\n"
        "Coal,2021-04-03,2021-04-14,,\nGas,2021-05-02,2021-05-02,0.5,restriction\n",
        "monthly_derates.csv": "derate,month,capacity_pu\ndry,4,0.9\ndry,5,0.75\n",
        "capacity_models.csv": "model,month,capacity_pu,probability\nriver,,1,0.7\nriver,,0.5,0.3\nriver,4,0.8,1\n",
        "load_temperatures.csv": "area,load_mw,temperature\nHome,3000,20\nHome,6600,38.5\n",
        "temperature_derates.csv": "curve,temperature,capacity_pu\nhot,30,1\nhot,40,0.85\n",
        "outage_curves.csv": "curve,temperature,multiplier\ncold,-20,4\ncold,0,1\n",
        "contracts.csv": _CONTRACTS,
        "contract_links.csv": "contract,link\nHydro,X-A\nElected,Cable\nSale,Y-A\n",
        "unit_sets.csv": "set,unit\nHarbour,J1\nHarbour,J2\n",
        "dynamic_limits.csv": "set,units_out,link,group,forward_mw,reverse_mw\n"
        "Harbour,1,A-J,,560,500\nHarbour,2,,Imports,150,\n",
        "loads/base.csv": _loads(3),
        "loads/hot.csv": _loads(2),
        **{f"profiles/{year}.csv": _wind(year) for year in (2017, 2018)},
        **{f"weather/{year}.csv": _weather(year) for year in (2017, 2018)},
    }


def _summers(header, cells):
    days = [date(year, 6, 1) + timedelta(offset) for year in range(2012, 2020) for offset in range(92)]
    heat = {day: 70 + day.toordinal() * 5 % 17 + day.year % 4 for day in days}
    return f"date,{header}\n" + "".join(f"{day},{cells(degrees)}\n" for day, degrees in heat.items())


def loose_tables():
    """What study.toml and the other commands read, and a study that has no decisions."""
    hours = [(date(2019, 1, 1) + timedelta(day), hour) for day in range(365) for hour in range(1, 25)]
    return {
        "bare.toml": _BARE_STUDY,
        "new-units.csv": "unit,zone,summer_mw,class,eford,mttr_h\nPeaker,K,30,turbine,0.1,10\n",
        "hotter.csv": _loads(1),
        "wind-2019.csv": _wind(2019),
        "weather-2019.csv": _weather(2019),
        "events.csv": "unit,type,start,end,net_available_mw\n"
        "A1,U1,2019-01-02 06:00,2019-01-20 07:00,\nA1,D1,2019-06-03 00:00,2019-06-14 10:00,120\n",
        "rated-units.csv": "unit,net_max_mw,zone,class\nA1,200,A,thermal\n",
        "costs.csv": "locality,lcr_percent,price_per_kw_year,floor_percent\n"
        "Home,,100,\nJ,75,170,60\nJ,110,190,\nK,,130,\n",
        "statuses.csv": "unit,status,notice,deactivation_date,notice_complete,assessed,finding\n"
        "J3,in_service,retirement,2021-05-02,2020-05-01,2020-08-01,no_need\nJ4,forced_outage,,,,,\n",
        "points.csv": "srm_percent,J,K\n"
        + "".join(f"{14 + n},{85 - 2.5 * n + n * n / 4},{105 - 2.25 * n + n * n / 4}\n" for n in range(5)),
        "enrolment.csv": "zone,year,icap_mw\n" + "".join(f"J,{2016 + n},{50 + 3 * n}\n" for n in range(4)),
        "daily-weather.csv": _summers("J", lambda degrees: degrees),
        "daily-peaks.csv": _summers("J", lambda degrees: 200 + 20 * degrees),
        "ontario.csv": "Date,Hour,Ontario Demand\n"
        + "".join(f"{day},{hour},{15000 + 100 * hour}\n" for day, hour in hours),
    }
