"""Synthetic weather at one site, written in each one-site format by the rules of its maker."""

import json

import numpy as np
import pandas as pd

LAT, LON, ZONE = 39.5, -105.25, -7
HOUR = pd.Timedelta(hours=1)


def weather(start="2021-06-14", days=3, minutes=60, zone=0):
    """By the start of each step, on the clock of `zone`. Each UTC hour has values of its own."""
    clock = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min")
    utc = clock - zone * HOUR
    hour, day = utc.hour.to_numpy(), utc.day_of_year.to_numpy()
    sun = np.maximum(np.cos((hour + 0.5 + LON / 15 - 12) * np.pi / 12), 0)
    values = {
        "rsds": np.round(sun * (300 + 50 * (day % 5))).astype(int),
        "rlds": 280 + 7 * (day % 4) + hour,
        "sfcWind": (20 + 13 * (day % 3) + 2 * hour) / 10,
        "tas": (100 + 11 * (day % 6) + 3 * hour) / 10,
    }
    return pd.DataFrame(values, clock)


def spliced(time):
    return 1991 + time.month * 5 % 7


def epw(rows, year=lambda time: time.year, source="synthetic", zone=ZONE, per_hour=1):
    head = [f"LOCATION,Señal,CO,USA,{source},724690,{LAT},{LON},{zone},1600.0", "DESIGN CONDITIONS,0",
            "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
            'COMMENTS 1,"synthetic, all of it', "COMMENTS 2,",
            f"DATA PERIODS,1,{per_hour},Data,Monday, 1/ 1,12/31"]  # fmt: skip
    return head + [
        f"{year(t)},{t.month},{t.day},{t.hour + 1},{t.minute + 60 // per_hour},?9?9,{tas},5.0,70,83000,0,1320,"
        f"{rlds},{rsds},0,0,0,0,0,0,200,{wind},5,5,20.0,7000,9,999999999,0,0.1,0,88,0.2,0,0"
        for t, rsds, rlds, wind, tas in rows.itertuples()
    ]


def tmy2(rows):
    return [f" 23062 SAN LUIS VALLEY        CO  {ZONE} N 39 30 W 105 15  1600"] + [
        f" {spliced(t) % 100:02}{t:%m%d}{t.hour + 1:02}00000000{rsds:04}A7{'0000A7' * 6}05A705A7"
        f"{round(10 * tas):04}A70050A7070A70830A7200A7{round(10 * wind):03}A70161A777777A70999999999"
        "013F8062F8000A788E7"
        for t, rsds, _, wind, tas in rows.itertuples()
    ]


def tmy3(rows, year=lambda time: time.year):
    names = "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,Dry-bulb (C),Wspd (m/s)"
    return [f'724690,"DENVER, CITY",CO,{ZONE}.0,{LAT},{LON},1600', names] + [
        f"{t:%m/%d}/{year(t)},{t.hour + 1:02}:00,{rsds},1,{tas},{wind}"
        for t, rsds, _, wind, tas in rows.itertuples()
    ]


def pvgis_csv(rows, slope=0):
    head = [f"Latitude (decimal degrees):\t{LAT}", f"Longitude (decimal degrees):\t{LON}", "Elevation (m):\t1600",
            "Radiation database:\tPVGIS-NSRDB", "", "", f"Slope: {slope} deg. ", "Azimuth: 0 deg. ",
            "time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int"]  # fmt: skip
    data = [
        f"{t:%Y%m%d:%H}10,{0.75 * rsds},{0.25 * rsds},0.0,0.0,{tas},{wind},0.0"
        for t, rsds, _, wind, tas in rows.itertuples()
    ]
    return [*head, *data, "", "T2m: 2-m air temperature (degree Celsius)"]


def pvgis_tmy(rows):
    head = [f"Latitude (decimal degrees): {LAT}", f"Longitude (decimal degrees): {LON}", "Elevation (m): 1600.0",
            "month,year", *(f"{month},2010" for month in range(1, 13)), "time(UTC),T2m,G(h),IR(h),WS10m"]  # fmt: skip
    return head + [
        f"{spliced(t)}{t:%m%d:%H}00,{tas},{rsds},{rlds},{wind}"
        for t, rsds, rlds, wind, tas in rows.itertuples()
    ]


def pvgis_json(rows, mounting="fixed"):
    inputs = {
        "location": {"latitude": LAT, "longitude": LON},
        "meteo_data": {"radiation_db": "PVGIS-NSRDB"},
        "mounting_system": {mounting: {"slope": {"value": 0}}},
    }
    hours = [
        {"time": f"{t:%Y%m%d:%H}10", "G(i)": rsds, "T2m": tas, "WS10m": wind, "Int": 0.0}
        for t, rsds, _, wind, tas in rows.itertuples()
    ]
    reply = {"inputs": inputs, "outputs": {"hourly": hours}, "meta": {"inputs": {}}}
    return json.dumps(reply, indent=1).split("\n")


def cams(rows, reference="Universal time (UT)"):
    step = rows.index[1] - rows.index[0]
    head = ["# Coding: utf-8", f"# Latitude (positive North, ISO 19115): {LAT}",
            f"# Longitude (positive East, ISO 19115): {LON}", f"# Time reference: {reference}",
            '#     uom:"Wh m-2" [unit]', "# Observation period;Clear sky GHI;GHI;Reliability"]  # fmt: skip
    return head + [
        f"{t:%Y-%m-%dT%H:%M:%S}.0/{t + step:%Y-%m-%dT%H:%M:%S}.0;0.0;{rsds * (step / HOUR):.4f};1.0000"
        for t, rsds in rows.rsds.items()
    ]


def surfrad(rows, flag=lambda time: 0):
    return [" Table Mountain", f"   {LAT:.2f}  {-LON:.2f} 1600 m version 1"] + [
        f" {t.year} {t.day_of_year} {t.month} {t.day} {t.hour} {t.minute} 0.000 90.00 {rsds:7.1f} {flag(t)}"
        f"{' 0.0 0' * 3} {rlds:.1f} 0{' -9999.9 1' * 10} {tas} 0 50.0 0 {wind} 0 300.0 0 830.0 0"
        for t, rsds, rlds, wind, tas in rows.itertuples()
    ]


def solrad(rows):
    return [" Boulder", f"   {LAT:.5f} {LON:.5f} 1600 -7  version 1"] + [
        f" {t.year} {t.day_of_year:3} {t.month:2} {t.day:2} {t.hour:2} {t.minute:2}  0.000  90.00 {rsds:7.1f} 0"
        + "     0.0 0" * 4
        + "     0.000" * 4
        for t, rsds in rows.rsds.items()
    ]


def bsrn(rows):
    lines = ["*U0001", f" 99{rows.index[0].month:3} {rows.index[0].year}  1", "*U0004", " -1 -1 -1", " 13  4",
             "Straße 1", "XXX", "XXX", f" {LAT + 90:7.3f} {LON + 180:7.3f} 1600 XXXXX",
             " -1 -1 -1", "*U0100"]  # fmt: skip
    rest = " -99.9 -999 -999"
    for t, rsds, rlds, _, tas in rows.itertuples():
        lines.append(f"{t.day:3}{60 * t.hour + t.minute:5}{rsds:7}{rest}   -999{rest}")
        lines.append(f"           -999{rest}{rlds:7}{rest}{tas:9.1f}  50.0  830")
    return lines


def srml(rows):
    step = (rows.index[1] - rows.index[0]).seconds // 60
    lines = [f"94255\t{rows.index[0].year}\t1000\t0\t1002\t0\t9210\t0\t9300\t0"]
    for t, rsds, _, wind, tas in rows.itertuples():
        hours, minutes = divmod(60 * t.hour + t.minute + step, 60)
        lines.append(f"{t.day_of_year}\t{100 * hours + minutes}\t-999\t99\t{rsds}\t12\t{wind}\t12\t{tas}\t12")
    return lines


def crn(rows, flag=lambda time: 0):
    step = pd.Timedelta(minutes=5)
    return [
        f"03047 {t + step:%Y%m%d %H%M} {t + step + ZONE * HOUR:%Y%m%d %H%M}      3 {LON:7.2f} {LAT:7.2f} {tas:7.1f}"
        f"     0.0 {rsds:6} {flag(t)}     4.4 C 0    90 0 -99.000 -9999.0    24 0 {wind:6.2f} 0"
        for t, rsds, _, wind, tas in rows.itertuples()
    ]


def srw(rows, about=f"2021,{LAT},{LON}"):
    head = [f"4711,city??,CO,USA,{about},Not Available,1,{len(rows)}", "synthetic",
            "Temperature,Direction,Speed,Speed", "C,degrees,m/s,m/s", "80,80,80,120"]  # fmt: skip
    return head + [f"{tas},180,{wind},{2 * wind}" for _, _, _, wind, tas in rows.itertuples()]
