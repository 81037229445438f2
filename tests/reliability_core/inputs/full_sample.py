"""A case that uses every input of the full model. It runs from 1 May, in winter, to 1 June 2023, in summer."""

from datetime import datetime, timedelta

HOURS = 31 * 24 + 6


def from_may(header, values, year=2023):
    rows = [f"{datetime(year, 5, 1) + timedelta(hours=hour)},{values(hour)}\n" for hour in range(HOURS)]
    return f"time,{header}\n" + "".join(rows)


def table_text(rows):
    header = list(dict.fromkeys(column for row in rows for column in row))
    lines = [header, *([str(row.get(column, "")) for column in header] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def _unit(name, zone, summer_mw, **others):
    return {"unit": name, "zone": zone, "summer_mw": summer_mw} | others


_UNITS = [
    _unit("Coal", "A", 500, eford=0.1, mttr_h=40, outage_curve="cold", weather="Albany", maintenance_weeks=2.5),
    _unit("Gas", "B", 200, temperature_derate="hot", outage_source="class_average", **{"class": "turbine"})
    | {"in_service": "2023-05-10", "retired": "2040-01-01"},
    _unit("Dam", "A", 300, monthly_derate="dry", capacity_model="river"),
    _unit("Battery", "B", 50, energy_mwh=200, charge_mw=40, efficiency=0.85, initial_charge=0.5, before_step=2),
    _unit("Pond", "A", 20, energy_mwh=60, refill="day", calls_per_month=5, calls_per_year=9)
    | {"hours_per_call": 4, "hours_per_year": 30},
    _unit("Wind", "A", 80, profile="wind"),
    _unit("Old", "X", 400, eford=0.9, outage_model="", outage_source="proxy", **{"class": "steam"}),
]

FULL_FILES = {
    "case.toml": """format = 1
name = "Full"
study_area = "Home"
year = 2023
start_month = 5
summer_months = [6, 7]
summer_maintenance_mw = 50
""",
    "zones.csv": "zone,area\nA,Home\nB,Home\nX,Away\n",
    "units.csv": table_text(_UNITS),
    "outage_models.csv": "model,state,capacity_pu,to_1,to_2\nboiler,1,1,0,0.002\nboiler,2,0,0.02,0\n",
    "links.csv": "link,from,to,forward_mw,reverse_mw\nAB,A,B,300,250\nAX,A,X,120,100\nCable,X,B,60,\n",
    "groups.csv": "group,forward_mw,reverse_mw\nImports,150,40\n",
    "group_links.csv": "group,link,coefficient\nImports,AX,-1\nImports,Cable,1\n",
    "eops.csv": """step,name,zone,summer_mw,calls_per_month,calls_per_year,hours_per_call,hours_per_year,performance,\
pre_emergency,alignment
1,Response,A,30,5,12,4,40,0.8,false,
1,Response,X,10,,,,,,true,false
""",
    "areas.csv": "area,criterion_days,required_margin_percent\nAway,0.04,15.5\n",
    "class_averages.csv": "class,eford,mttr_h,outage_model\nturbine,0.08,20,\nsteam,,,boiler\n",
    "planned_outages.csv": """unit,first_day,last_day,available_pu,kind
Coal,2023-05-03,2023-05-13,,
Gas,2023-05-20,2023-05-20,0.5,restriction
""",
    "monthly_derates.csv": "derate,month,capacity_pu\ndry,5,0.9\ndry,6,0.75\n",
    "capacity_models.csv": "model,month,capacity_pu,probability\nriver,,1,0.7\nriver,,0,0.3\nriver,6,0.8,1\n",
    "load_temperatures.csv": "area,load_mw,temperature\nHome,0,20\nHome,900,38.5\n",
    "temperature_derates.csv": "curve,temperature,capacity_pu\nhot,30,1\nhot,40,0.9\n",
    "outage_curves.csv": "curve,temperature,multiplier\ncold,-20,4\ncold,0,1\n",
    "contracts.csv": """contract,from,to,summer_mw,winter_mw,right,first_day,last_day
Hydro,X,B,90,70,grandfathered,,
Elected,X,B,50,,udr,2023-05-15,2024-04-30
Sale,A,X,30,,,,2023-05-31
""",
    "contract_links.csv": "contract,link\nHydro,AB\nHydro,AX\nElected,Cable\nSale,AX\n",
    "unit_sets.csv": "set,unit\nNorth,Coal\nNorth,Dam\n",
    "dynamic_limits.csv": """set,units_out,link,group,forward_mw,reverse_mw
North,0,AB,,300,
North,1,AB,,280,200
North,2,,Imports,100,
""",
    "loads/base.csv": from_may("A,B,X", lambda hour: f"{400 + hour % 24},300,200"),
    "profiles/2011.csv": from_may("wind", lambda hour: 0.3, 2011),
    "profiles/2012.csv": from_may("wind", lambda hour: 0.4, 2012),
    "weather/2011.csv": from_may("Albany", lambda hour: hour % 24 - 12.5, 2011),
    "weather/2012.csv": from_may("Albany", lambda hour: 7, 2012),
}
FULL_TABLES = [file for file in FULL_FILES if file.endswith(".csv")]
