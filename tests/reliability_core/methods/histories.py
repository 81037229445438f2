"""Weather and peak histories whose load forecast uncertainty is known exactly."""

from datetime import date, timedelta

# Their mean is 90 and their sample standard deviation is 2, so the seven levels are at 96, 94, ... 84.
PEAK_WEATHER = dict(zip(range(2003, 2020), [88, 92] * 4 + [90] + [88, 92] * 4, strict=True))


def saturating(weather):
    return 1 + 0.02 * (weather - 90) - 0.0005 * (weather - 90) ** 2


def straight(weather):
    return 1 + 0.01 * (weather - 90)


SATURATING = [1.102, 1.072, 1.038, 1, 0.958, 0.912, 0.862]
STRAIGHT = [1.06, 1.04, 1.02, 1, 0.98, 0.96, 0.94]


def summer_days(year):
    """Each day from June to August, its weather, and whether people work."""
    days = [date(year, 6, 1) + timedelta(offset) for offset in range(92)]
    hottest = next(day for day in days[45:] if day.weekday() == 2)
    fourth = date(year, 7, 4)
    holiday = fourth + timedelta({5: -1, 6: 1}.get(fourth.weekday(), 0))
    for offset, day in enumerate(days):
        # Later summers are warmer, so a fit that ignored growth would be too steep.
        weather = PEAK_WEATHER[year] if day == hottest else 72 + (year - 2003) / 4 + offset * 5 % 12
        yield day, weather, day.weekday() < 5 and day != holiday


def write_histories(folder, response=saturating):
    """Zones A and B follow `response` and J is straight. Load grows 3% a year, and responded less before 2010."""
    weather_rows, peak_rows = ["date,Upstate,J"], ["date,A,B,J"]
    for year in PEAK_WEATHER:
        for day, weather, works in summer_days(year):
            scale = 1.03 ** (year - 2003) * (1 if works else 0.8)
            upstate = response(weather) if year >= 2010 else (1 + saturating(weather)) / 2
            weather_rows.append(f"{day},{weather},{(weather - 32) / 1.8}")
            peak_rows.append(
                f"{day},{scale * upstate * 900},{scale * upstate * 300},{scale * straight(weather) * 2000}"
            )
    for name, rows in (("weather.csv", weather_rows), ("peaks.csv", peak_rows)):
        (folder / name).write_text("\n".join(rows) + "\n")
    return folder / "weather.csv", folder / "peaks.csv"
