<!-- builtin:date: "March the third nineteen eighty", "the third of March", "three three eighty", "next Tuesday". -->
<GRAMMAR LANGID="409">
  <RULE NAME="date" TOPLEVEL="ACTIVE">
    <L>
      <P WEIGHT="55"><L><P WEIGHT="12"/><RULEREF NAME="weekday before a date"/></L> <RULEREF NAME="month and day"/></P>
      <P WEIGHT="0.3"><RULEREF NAME="month and day"/> <RULEREF NAME="weekday"/></P>
      <P WEIGHT="0.5"><RULEREF NAME="named day"/> <L><P><RULEREF NAME="weekday"/> <O><RULEREF NAME="day"/></O></P><RULEREF NAME="day"/></L></P>
      <P WEIGHT="0.3"><RULEREF PROPNAME="months" NAME="which"/> month ?on <RULEREF NAME="day"/></P>
      <P WEIGHT="8"><RULEREF NAME="month"/> ?of <RULEREF NAME="year"/></P>
      <P WEIGHT="8"><O><RULEREF NAME="weekday before a date"/></O> <RULEREF NAME="day"/> <L><P WEIGHT="9"/><RULEREF NAME="which month"/></L></P>
      <P WEIGHT="25"><L><RULEREF NAME="named day"/><RULEREF NAME="which weekday"/></L> <L><P WEIGHT="6"/><RULEREF NAME="part of the day"/></L></P>
      <RULEREF NAME="this day" WEIGHT="2"/>
      <RULEREF NAME="counted day" WEIGHT="2"/>
      <RULEREF NAME="holiday" WEIGHT="0.3"/>
    </L>
  </RULE>

  <!-- Days that are counted from today. -->
  <RULE NAME="named day">
    <L PROPNAME="days">
      <P VAL="0" WEIGHT="4">today</P> <P VAL="1" WEIGHT="6">tomorrow</P> <P VAL="-1">yesterday</P>
      <P VAL="2">?the day after tomorrow</P> <P VAL="-2" WEIGHT="0.2">?the day before yesterday</P>
    </L>
  </RULE>

  <RULE NAME="this day">
    <L PROPNAME="days">
      <P VAL="0" WEIGHT="3"><L><P WEIGHT="4">tonight</P><P>this morning</P><P>this afternoon</P><P>this evening</P><P>later today</P><P>today's date</P></L></P>
      <P VAL="-1">last night</P>
    </L>
  </RULE>

  <RULE NAME="part of the day">
    <L><P>morning</P><P>afternoon</P><P>evening</P><P>night</P></L>
  </RULE>

  <RULE NAME="counted day">
    <L>
      <P WEIGHT="2">in <RULEREF NAME="span"/> <L><P WEIGHT="4"/><P>time</P></L></P>
      <P WEIGHT="2"><RULEREF NAME="span"/> from <L><P>now</P><RULEREF NAME="named day"/><RULEREF NAME="which weekday"/></L></P>
      <P><RULEREF NAME="weeks"/> <L><RULEREF NAME="named day"/><P>?on <RULEREF NAME="weekday"/></P></L></P>
      <P WEIGHT="0.5"><L><P>in <RULEREF NAME="months"/> ?time</P><P><RULEREF NAME="months"/> from <L><P>now</P><P>today</P></L></P></L></P>
      <P><RULEREF NAME="span"/> <P PROPNAME="sign" VAL="-1">ago</P></P>
    </L>
  </RULE>

  <RULE NAME="span">
    <L><P><RULEREF PROPNAME="count" NAME="count"/> <P PROPNAME="unit" VAL="1"><L><P>day</P><P>days</P></L></P></P> <RULEREF NAME="weeks"/></L>
  </RULE>

  <RULE NAME="weeks">
    <L>
      <P WEIGHT="9"><RULEREF PROPNAME="count" NAME="count"/> <P PROPNAME="unit" VAL="7"><L><P>week</P><P>weeks</P></L></P></P>
      <P PROPNAME="unit" VAL="14">a fortnight</P>
    </L>
  </RULE>

  <RULE NAME="months">
    <RULEREF PROPNAME="months" NAME="count"/> <L><P>month</P><P>months</P></L>
  </RULE>

  <RULE NAME="count">
    <L><P VAL="1">a</P><RULEREF WEIGHT="2" URL="builtin:number?min=1;max=99;decimals=0"/></L>
  </RULE>

  <!-- A weekday lies in a week of the calendar, or in the seven days from "first". -->
  <RULE NAME="which weekday">
    <L>
      <RULEREF NAME="weekday" WEIGHT="10"/>
      <P WEIGHT="3"><P PROPNAME="first" VAL="0">this</P> <RULEREF NAME="weekday"/></P>
      <P><L><P>this</P><P>the</P><P/></L> coming <RULEREF NAME="weekday"/></P>
      <P WEIGHT="4"><P PROPNAME="week" VAL="1">next</P> <RULEREF NAME="weekday"/></P>
      <P><P PROPNAME="first" VAL="-7"><L><P WEIGHT="3">last</P><P>this past</P></L></P> <RULEREF NAME="weekday"/></P>
      <P><RULEREF NAME="weekday"/> ?of <RULEREF PROPNAME="week" NAME="which"/> week</P>
      <P WEIGHT="0.5"><RULEREF PROPNAME="week" NAME="which"/> week ?on <RULEREF NAME="weekday"/></P>
      <P WEIGHT="0.2">?the <RULEREF NAME="weekday"/> <P PROPNAME="week" VAL="2">after next</P></P>
    </L>
  </RULE>

  <RULE NAME="which">
    <L><P VAL="0">this</P><P VAL="1">next</P><P VAL="-1" WEIGHT="0.5">last</P></L>
  </RULE>

  <RULE NAME="which month">
    of <L><P><RULEREF PROPNAME="months" NAME="which"/></P><P WEIGHT="0.3">the</P></L> month
  </RULE>

  <RULE NAME="weekday before a date">
    <L><P WEIGHT="8"/><P>this</P><P>next</P></L> <RULEREF NAME="weekday"/>
  </RULE>

  <RULE NAME="weekday">
    <L PROPNAME="weekday">
      <P VAL="0">Monday</P> <P VAL="1">Tuesday</P> <P VAL="2">Wednesday</P> <P VAL="3">Thursday</P>
      <P VAL="4">Friday</P> <P VAL="5">Saturday</P> <P VAL="6">Sunday</P>
    </L>
  </RULE>

  <RULE NAME="holiday">
    <L>
      <P><P PROPNAME="month" VAL="12">Christmas</P> <L PROPNAME="day"><P VAL="25">?Day</P><P VAL="24">Eve</P></L></P>
      <P><P PROPNAME="month" VAL="12">New Year's</P> <P PROPNAME="day" VAL="31">Eve</P></P>
      <P><P PROPNAME="month" VAL="1">New Year's</P> <P PROPNAME="day" VAL="1">Day</P></P>
      <P><P PROPNAME="month" VAL="10">Halloween</P> <P PROPNAME="day" VAL="31"/></P>
      <P><P PROPNAME="month" VAL="2">Valentine's</P> <P PROPNAME="day" VAL="14">Day</P></P>
    </L>
  </RULE>

  <!-- Months of each length have a rule of their own, so that an impossible date lies outside it. -->
  <RULE NAME="month and day">
    <L>
      <RULEREF NAME="long date" WEIGHT="217"/>
      <RULEREF NAME="short date" WEIGHT="120"/>
      <RULEREF NAME="february date" WEIGHT="28"/>
      <RULEREF NAME="leap day date" WEIGHT="1"/>
      <RULEREF NAME="rare date" WEIGHT="10"/>
    </L>
  </RULE>

  <!-- Only the calendar rules out what is impossible among these. -->
  <RULE NAME="rare date">
    <L>
      <P WEIGHT="2"><RULEREF NAME="month number"/> <RULEREF NAME="day number"/></P>
      <P>
        <RULEREF NAME="month number"/> <RULEREF NAME="stroke"/> <RULEREF NAME="day number"/>
        <O><RULEREF NAME="stroke"/> <L><RULEREF NAME="year"/><RULEREF NAME="short year"/></L></O>
      </P>
      <P WEIGHT="0.3"><RULEREF NAME="month"/> <RULEREF NAME="day number"/> <RULEREF PROPNAME="year" URL="builtin:number?min=30;max=99;decimals=0"/></P>
      <P><RULEREF NAME="day"/> of <RULEREF PROPNAME="month" URL="builtin:ordinal?min=1;max=12"/> <O><RULEREF NAME="year after an ordinal"/></O></P>
    </L>
  </RULE>

  <RULE NAME="stroke">
    <L><P>slash</P><P>dash</P></L>
  </RULE>

  <RULE NAME="day">
    <RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=31"/>
  </RULE>

  <RULE NAME="day number">
    <L PROPNAME="day">
      <RULEREF WEIGHT="10" URL="builtin:number?min=1;max=31;decimals=0"/>
      <P><RULEREF NAME="nought"/> <RULEREF URL="builtin:number?min=1;max=9;decimals=0"/></P>
    </L>
  </RULE>

  <RULE NAME="month">
    <L><RULEREF NAME="long month"/><RULEREF NAME="short month"/><RULEREF NAME="february month"/></L>
  </RULE>

  <RULE NAME="month number">
    <L><RULEREF NAME="long month number" WEIGHT="7"/><RULEREF NAME="short month number" WEIGHT="4"/><RULEREF NAME="february month number"/></L>
  </RULE>

  <RULE NAME="year after an ordinal">
    <L>
      <RULEREF NAME="year" WEIGHT="10"/>
      <RULEREF NAME="short year" WEIGHT="10"/>
      <P><L><P>of</P><P>in</P></L> <L><RULEREF NAME="year" WEIGHT="3"/><RULEREF NAME="short year"/></L></P>
      <P>?of <RULEREF PROPNAME="years" NAME="which"/> year</P>
    </L>
  </RULE>

  <RULE NAME="long date">
    <L>
      <P WEIGHT="3">
        <L>
          <P><RULEREF NAME="long month"/> <RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=31"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=31"/> ?of <RULEREF NAME="long month"/></P>
        </L>
        <O><RULEREF NAME="year after an ordinal"/></O>
      </P>
      <P>
        <L>
          <P><RULEREF NAME="long month"/> <RULEREF PROPNAME="day" URL="builtin:number?min=1;max=31;decimals=0"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:number?min=1;max=31;decimals=0"/> <RULEREF NAME="long month"/></P>
        </L>
        <O><RULEREF NAME="year"/></O>
      </P>
      <P>
        <RULEREF NAME="long month number"/>
        <L PROPNAME="day">
          <RULEREF WEIGHT="200" URL="builtin:number?min=1;max=31;decimals=0"/>
          <RULEREF WEIGHT="28" NAME="day in digits"/>
          <P VAL="29">two nine</P> <P VAL="30">three <RULEREF NAME="nought"/></P> <P VAL="31">three one</P>
        </L>
        <RULEREF NAME="year after numbers"/>
      </P>
    </L>
  </RULE>

  <RULE NAME="short date">
    <L>
      <P WEIGHT="3">
        <L>
          <P><RULEREF NAME="short month"/> <RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=30"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=30"/> ?of <RULEREF NAME="short month"/></P>
        </L>
        <O><RULEREF NAME="year after an ordinal"/></O>
      </P>
      <P>
        <L>
          <P><RULEREF NAME="short month"/> <RULEREF PROPNAME="day" URL="builtin:number?min=1;max=30;decimals=0"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:number?min=1;max=30;decimals=0"/> <RULEREF NAME="short month"/></P>
        </L>
        <O><RULEREF NAME="year"/></O>
      </P>
      <P>
        <RULEREF NAME="short month number"/>
        <L PROPNAME="day">
          <RULEREF WEIGHT="200" URL="builtin:number?min=1;max=30;decimals=0"/>
          <RULEREF WEIGHT="28" NAME="day in digits"/>
          <P VAL="29">two nine</P> <P VAL="30">three <RULEREF NAME="nought"/></P>
        </L>
        <RULEREF NAME="year after numbers"/>
      </P>
    </L>
  </RULE>

  <RULE NAME="february date">
    <L>
      <P WEIGHT="3">
        <L>
          <P><RULEREF NAME="february month"/> <RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=28"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:ordinal?min=1;max=28"/> ?of <RULEREF NAME="february month"/></P>
        </L>
        <O><RULEREF NAME="year after an ordinal"/></O>
      </P>
      <P>
        <L>
          <P><RULEREF NAME="february month"/> <RULEREF PROPNAME="day" URL="builtin:number?min=1;max=28;decimals=0"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:number?min=1;max=28;decimals=0"/> <RULEREF NAME="february month"/></P>
        </L>
        <O><RULEREF NAME="year"/></O>
      </P>
      <P>
        <RULEREF NAME="february month number"/>
        <L PROPNAME="day">
          <RULEREF WEIGHT="200" URL="builtin:number?min=1;max=28;decimals=0"/>
          <RULEREF WEIGHT="28" NAME="day in digits"/>
        </L>
        <RULEREF NAME="year after numbers"/>
      </P>
    </L>
  </RULE>

  <RULE NAME="leap day date">
    <L>
      <P WEIGHT="3">
        <L>
          <P><RULEREF NAME="february month"/> <RULEREF PROPNAME="day" URL="builtin:ordinal?min=29;max=29"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:ordinal?min=29;max=29"/> ?of <RULEREF NAME="february month"/></P>
        </L>
        <O><L><RULEREF NAME="leap year"/><RULEREF NAME="short leap year"/></L></O>
      </P>
      <P>
        <L>
          <P><RULEREF NAME="february month"/> <RULEREF PROPNAME="day" URL="builtin:number?min=29;max=29;decimals=0"/></P>
          <P><RULEREF PROPNAME="day" URL="builtin:number?min=29;max=29;decimals=0"/> <RULEREF NAME="february month"/></P>
        </L>
        <O><RULEREF NAME="leap year"/></O>
      </P>
      <P>
        <RULEREF NAME="february month number"/>
        <RULEREF PROPNAME="day" URL="builtin:number?min=29;max=29;decimals=0"/>
        <L><RULEREF NAME="leap year"/><RULEREF NAME="short leap year"/></L>
      </P>
    </L>
  </RULE>

  <!-- From 01 to 28. -->
  <RULE NAME="day in digits">
    <L>
      <P WEIGHT="3"><RULEREF NAME="nought"/> <RULEREF URL="builtin:number?min=1;max=9;decimals=0"/></P>
      <P><P VAL="10">one</P> <RULEREF URL="builtin:number?min=0;max=9;decimals=0"/></P>
      <P><P VAL="20">two</P> <RULEREF URL="builtin:number?min=0;max=8;decimals=0"/></P>
    </L>
  </RULE>

  <RULE NAME="year after numbers">
    <L>
      <RULEREF WEIGHT="10" NAME="year"/>
      <P WEIGHT="10">?of <RULEREF NAME="short year"/></P>
      <RULEREF PROPNAME="year" URL="builtin:digits?length=2"/>
    </L>
  </RULE>

  <RULE NAME="nought">
    <L><P>oh</P><P>zero</P></L>
  </RULE>

  <RULE NAME="long month">
    <L PROPNAME="month">
      <P VAL="1">January</P> <P VAL="3">March</P> <P VAL="5">May</P> <P VAL="7">July</P>
      <P VAL="8">August</P> <P VAL="10">October</P> <P VAL="12">December</P>
    </L>
  </RULE>

  <RULE NAME="long month number">
    <L PROPNAME="month">
      <P VAL="1"><O><RULEREF NAME="nought"/></O> one</P> <P VAL="3"><O><RULEREF NAME="nought"/></O> three</P> <P VAL="5"><O><RULEREF NAME="nought"/></O> five</P> <P VAL="7"><O><RULEREF NAME="nought"/></O> seven</P>
      <P VAL="8"><O><RULEREF NAME="nought"/></O> eight</P> <P VAL="10">ten</P> <P VAL="12">twelve</P>
    </L>
  </RULE>

  <RULE NAME="short month">
    <L PROPNAME="month">
      <P VAL="4">April</P> <P VAL="6">June</P> <P VAL="9">September</P> <P VAL="11">November</P>
    </L>
  </RULE>

  <RULE NAME="short month number">
    <L PROPNAME="month">
      <P VAL="4"><O><RULEREF NAME="nought"/></O> four</P> <P VAL="6"><O><RULEREF NAME="nought"/></O> six</P> <P VAL="9"><O><RULEREF NAME="nought"/></O> nine</P> <P VAL="11">eleven</P>
    </L>
  </RULE>

  <RULE NAME="february month">
    <L PROPNAME="month">
      <P VAL="2">February</P>
    </L>
  </RULE>

  <RULE NAME="february month number">
    <L PROPNAME="month">
      <P VAL="2"><O><RULEREF NAME="nought"/></O> two</P>
    </L>
  </RULE>

  <!-- The values inside a day or a year are added up. -->
  <RULE NAME="year">
    <L PROPNAME="year">
      <P WEIGHT="3"><RULEREF NAME="century"/> <L><RULEREF NAME="two digits" WEIGHT="50"/><P>hundred</P></L></P>
      <P VAL="2000" WEIGHT="0.1">two thousand</P>
      <P><P VAL="2000">two thousand</P> ?and <RULEREF URL="builtin:number?min=1;max=99;decimals=0"/></P>
    </L>
  </RULE>

  <RULE NAME="leap year">
    <L PROPNAME="year">
      <P WEIGHT="3"><RULEREF NAME="century"/> <RULEREF NAME="two leap digits"/></P>
      <P VAL="2000" WEIGHT="0.1">two thousand</P>
      <P><P VAL="2000">two thousand</P> ?and <L><P VAL="4">four</P><P VAL="8">eight</P><RULEREF NAME="leap tens"/></L></P>
    </L>
  </RULE>

  <RULE NAME="short year">
    <RULEREF NAME="two digits" PROPNAME="year"/>
  </RULE>

  <RULE NAME="short leap year">
    <RULEREF NAME="two leap digits" PROPNAME="year"/>
  </RULE>

  <RULE NAME="century">
    <L>
      <P VAL="1700">seventeen</P> <P VAL="1800">eighteen</P>
      <P VAL="1900" WEIGHT="20">nineteen</P> <P VAL="2000" WEIGHT="20">twenty</P>
    </L>
  </RULE>

  <RULE NAME="two digits">
    <L>
      <P>oh <RULEREF URL="builtin:number?min=1;max=9;decimals=0"/></P>
      <RULEREF WEIGHT="10" URL="builtin:number?min=10;max=99;decimals=0"/>
    </L>
  </RULE>

  <RULE NAME="two leap digits">
    <L><P VAL="4">oh four</P><P VAL="8">oh eight</P><RULEREF NAME="leap tens" WEIGHT="22"/></L>
  </RULE>

  <RULE NAME="leap tens">
    <L>
      <P VAL="12">twelve</P> <P VAL="16">sixteen</P> <P VAL="20">twenty</P>
      <P VAL="24">twenty four</P> <P VAL="28">twenty eight</P> <P VAL="32">thirty two</P>
      <P VAL="36">thirty six</P> <P VAL="40">forty</P> <P VAL="44">forty four</P>
      <P VAL="48">forty eight</P> <P VAL="52">fifty two</P> <P VAL="56">fifty six</P>
      <P VAL="60">sixty</P> <P VAL="64">sixty four</P> <P VAL="68">sixty eight</P>
      <P VAL="72">seventy two</P> <P VAL="76">seventy six</P> <P VAL="80">eighty</P>
      <P VAL="84">eighty four</P> <P VAL="88">eighty eight</P> <P VAL="92">ninety two</P>
      <P VAL="96">ninety six</P>
    </L>
  </RULE>
</GRAMMAR>
