"""Synthetic look-alikes of weather services' files, given only `field`, `units` and `sites`."""

# ruff: noqa: E501

from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest


class Layout(NamedTuple):
    name: str
    field: str
    head: str
    row: str
    missing: str
    decimal: str = "."
    foot: str = ""
    hourly: bool = False


LAYOUTS = {
    "DWD": Layout("produkt_klima_tag_20200101_20200209_00433.txt", "FM", "STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;eor",
                  "        433;{t:%Y%m%d};   10;  13.2;  {v};eor", "-999", foot="\x1a"),
    "DWD hourly": Layout("p.txt", "F", "STATIONS_ID;MESS_DATUM;QN_3;   F;   D;eor",
                         "  433;{t:%Y%m%d%H};   10;  {v}; 200;eor", "-999", hourly=True),
    "Meteo-France": Layout("Q_01.csv", "FFM", "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR;FFM;QFFM",
                           "00000433;ARBENT;46.278167;5.669;534;{t:%Y%m%d};0.2;1;{v};1", ""),
    "MeteoSwiss": Layout("ogd.csv", "fkl010d0", "station_abbr;reference_timestamp;tre200d0;fkl010d0",
                         "Zürich;{t:%d.%m.%Y %H:%M};-1.2;{v}", "-"),
    "MeteoSwiss legacy": Layout("order.txt", "fkl010d0", "\n\nstn     time  fkl010d0", "433 {t:%Y%m%d}  {v:>8}", "-"),
    "SMHI": Layout("smhi.csv", "Vindhastighet",
                   "Stationsnamn;Stationsnummer;Mäthöjd (meter över marken)\nVisby;433;10.0\n\n"
                   "Parameternamn;Beskrivning;Enhet\nVindhastighet;medelvärde, 1 gång/tim;m/s\n\n"
                   "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd (meter över havet);Latitud;Longitud\n"
                   "1983-01-01 00:00:00;2021-03-01 00:00:00;45.0;59.35;18.06\n\n"
                   "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Vindhastighet;Kvalitet;;Tidsutsnitt:",
                   "{before:%Y-%m-%d} 18:00:01;{t:%Y-%m-%d} 18:00:00;{t:%Y-%m-%d};{v};G{aside}", ""),
    "SMHI hourly": Layout("smhi_4_433_2021.csv", "Vindhastighet", "Datum;Tid (UTC);Vindhastighet;Kvalitet;;Tidsutsnitt:",
                          "{t:%Y-%m-%d;%H:%M:%S};{v};G{aside}", "", hourly=True),
    "BoM": Layout("IDCJ.csv", "Wind speed (m/s)", "Product code,Bureau of Meteorology station number,Year,Month,Day,Wind speed (m/s)",
                  "IDCJAC0016,000433,{t:%Y,%m,%d},{v}", ""),
    "Met Eireann": Layout("dly433.csv", "wdsp", "Station Name: A PLACE\nStation Height: 71 M \nLatitude:53.428  ,Longitude: -6.241\n\n"
                          "date:  -  00 to 00 utc\nwdsp:  -  Mean Wind Speed, (knot)\n\ndate,ind,maxtp,ind,wdsp,ind,hm",
                          "{t:%d-%b-%Y},0,9.7,0,{v},1,23", " "),
    "Environment Canada": Layout("en.csv", "Wind Spd", '"Longitude (x)","Latitude (y)","Station Name","Climate ID","Date/Time",'
                                 '"Year","Month","Day","Wind Spd (km/h)","Wind Spd Flag"',
                                 '"-79.4","43.67","A, B","433","{t:%Y-%m-%d","%Y","%m","%d}","{v}","E"', ""),
    "NOAA GSOD": Layout("x.csv", "WDSP", '"STATION","DATE","NAME","WDSP","WDSP_ATTRIBUTES"',
                        '"00433","{t:%Y-%m-%d}","A, NY US","  {v}","24"', "999.9"),
    "NOAA buoy": Layout("433h2020.txt", "WSPD", "#YY  MM DD hh mm WDIR WSPD\n#yr  mo dy hr mn degT m/s",
                        "{t:%Y %m %d %H} 50  120 {v}", "99.0", hourly=True),
    "AEMET": Layout("a.csv", "velmedia", "fecha,indicativo,nombre,prec,velmedia", '{t:%Y-%m-%d},433,A CORUÑA,Ip,"{v}"', "", ","),
    "INMET": Layout("INMET_CO.CSV", "VENTO, VELOCIDADE HORARIA (m/s)",
                    "REGIÃO:;CO\nCODIGO (WMO):;433\nLATITUDE:;-15,78944444\nDATA DE FUNDAÇÃO:;07/05/00\n"
                    "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);VENTO, VELOCIDADE HORARIA (m/s);",
                    "{t:%Y/%m/%d;%H%M} UTC;,2;{v};", "-9999", ",", hourly=True),
    "logger": Layout("433.dat", "WS_Avg", '"TOA5","Mast","CR1000","1234"\n"TIMESTAMP","RECORD","WS_Avg"\n"TS","RN","m/s"\n"","","Avg"',
                     '"{t:%Y-%m-%d %H:%M:%S}",7,{v}', '"NAN"', hourly=True),
    "BoM half-hourly": Layout("HM01X.txt", "Wind", "dc,Station Number,Year Month Day in YYYY,MM,DD,HH24,MI format in UTC,Wind",
                              "hm,   433,{t:%Y,%m,%d,%H,%M},{v}", " ", hourly=True),
    "FMI": Layout("433.csv", "Tuuli", "Vuosi,Kuukausi,Päivä,Aika [UTC],Tuuli [m/s]", "{t:%Y,%m,%d,%H:%M},{v}", "-", hourly=True),
    "day of year": Layout("433.txt", "wind", "year doy wind", "{t:%Y %j} {v}", "-99", foot="End of data\n"),
}  # fmt: skip


@pytest.mark.parametrize("service", LAYOUTS)
def test_the_general_reader_needs_no_more_keys(read, tmp_path, service):
    layout = LAYOUTS[service]
    time = pd.date_range("2020-01-01", "2020-02-09 23:00", freq="h" if layout.hourly else "D")
    truth = pd.Series(np.random.default_rng(1).uniform(1, 9, len(time)).round(1), time)
    truth.iloc[[0, 30]] = np.nan
    rows = [
        layout.row.format(
            t=t,
            before=t - pd.Timedelta(days=1),
            v=layout.missing if np.isnan(v) else str(v).replace(".", layout.decimal),
            aside=";;Data från 2020, kontrollerade" if n < 3 else "",
        )
        for n, (t, v) in enumerate(truth.drop(time[30]).items())
    ]
    (path := tmp_path / layout.name).write_bytes(
        "\r\n".join([layout.head, *rows, layout.foot]).encode("cp1252")
    )
    (sites := tmp_path / "sites.csv").write_text("id,name,lat,lon\n1,a,50,5\n00433,Zürich,52,13\n", "utf-8")
    result = read(path, field=layout.field, units="m/s", sites=str(sites))
    assert result.site.values.tolist() == ["00433"]
    assert result.time[0] == time[0]
    np.testing.assert_allclose(result.sfcWind[:, 0], truth.to_numpy().reshape(40, -1).mean(axis=1), rtol=1e-6)
