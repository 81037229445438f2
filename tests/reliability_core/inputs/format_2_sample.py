"""A case that uses every addition of format 2. It runs from 1 May, in winter, to 1 June 2023, in summer."""

from tests.reliability_core.inputs.full_sample import from_may

FORMAT_2_FILES = {
    "case.toml": """format = 2
name = "Newer"
study_area = "Home"
year = 2023
start_month = 5
summer_months = [6, 7]
loop_flow = false
""",
    "zones.csv": "zone,area,peak_mw,winter_peak_mw\nA,Home,1200,1000.5\nB,Home,,\nX,Away,,\n",
    "units.csv": """unit,zone,summer_mw,profile,energy_mwh,efficiency,first_hour,last_hour,\
inflow,load_derate,icap_mw,plant
Coal,A,1500,,,,,,,gas,,
Panels,B,100,sun,,,,,,gas,,Hybrid
Battery,B,50,,200,0.85,,,,,,Hybrid
Lake,A,80,,900,,3,20,river,,40.5,
Roofs,A,30,sun,,,,,,,0,
Far,X,400,,,,,,,,,
""",
    "load_levels.csv": """level,probability,season,weather,A
1,0.25,,2011,1.1
2,0.75,summer,2012,1
3,0.75,winter,2011,1
""",
    "links.csv": """link,from,to,forward_mw,reverse_mw,winter_forward_mw,winter_reverse_mw
AB,A,B,300,250,320.5,260
Cable,X,B,60,0,0,
Tie,X,A,100,100,,
""",
    "groups.csv": """group,forward_mw,reverse_mw,winter_forward_mw,winter_reverse_mw,non_firm_only
Help,40,,30,20,true
""",
    "group_links.csv": "group,link,coefficient\nHelp,Cable,1\nHelp,Tie,1\n",
    "contracts.csv": "contract,from,to,summer_mw,winter_mw,right\nElected,X,B,50,0,udr\n",
    "contract_links.csv": "contract,link\nElected,Cable\n",
    "eops.csv": """step,name,zone,summer_mw,hours_per_call,call,first_hour,last_hour
1,Response,A,30,6,peak,,
1,Response,B,10,4,need,13,18
""",
    "level_limits.csv": "level,link,group,season,forward_mw,reverse_mw\n1,,Help,,15.5,\n3,AB,,winter,200,100\n",
    "load_derates.csv": "derate,season,load_mw,capacity_pu\ngas,winter,1250.5,0.9\ngas,,1350,0.75\n",
    "plants.csv": "plant,export_mw,import_mw\nHybrid,120,10.5\n",
    "demands.csv": """demand,zone,summer_mw,winter_mw,profile,in_service,retired,flexible_mw,before_step,payback_h,\
calls_per_month,calls_per_year,hours_per_call,hours_per_year,first_hour,last_hour
Servers,B,200,180.5,,2023-05-17,2040-01-01,120,1,12,5,9,4,30,2,19
Buses,A,40,,depot,,,,,,,,,,,
""",
    "loads/base.csv": from_may("A,B,X", lambda hour: f"{400 + hour % 24},300,200"),
    "profiles/2011.csv": from_may("sun,river,depot", lambda hour: f"0.3,{4 * (hour == 9)},0.5", 2011),
    "profiles/2012.csv": from_may("sun,river,depot", lambda hour: "0.4,0.2,1", 2012),
}
