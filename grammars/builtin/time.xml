<!-- builtin:time: "seven thirty p.m.", "a quarter to eight", "noon", "fourteen oh five", "tonight at half seven". -->
<GRAMMAR LANGID="409">
  <RULE NAME="time" TOPLEVEL="ACTIVE">
    <L>
      <P WEIGHT="6"><RULEREF NAME="hour"/> <O><L><RULEREF NAME="minute" WEIGHT="3"/><RULEREF NAME="o'clock"/></L></O> <O><RULEREF NAME="half"/></O></P>
      <P WEIGHT="2"><RULEREF NAME="offset"/> <RULEREF NAME="hour"/> <O><RULEREF NAME="half"/></O></P>
      <P><O><RULEREF NAME="offset"/></O> <RULEREF NAME="named hour"/></P>
      <P><RULEREF NAME="hour of 24"/> <L><RULEREF NAME="minute" WEIGHT="3"/><P>hundred</P></L> ?hours</P>
      <P WEIGHT="0.2"><RULEREF NAME="hour"/> hundred ?hours</P>
      <P WEIGHT="0.05"><RULEREF NAME="hour of 24"/> <RULEREF NAME="o'clock"/></P>
      <P WEIGHT="0.01"><P PROPNAME="hour" VAL="0">twenty four</P> hundred ?hours</P>
      <P WEIGHT="0.3">
        <RULEREF NAME="part of the day"/> <L><P WEIGHT="4">at</P><P/><P>?at around</P><P>?at about</P></L>
        <L>
          <P WEIGHT="3"><RULEREF NAME="hour"/> <O><L><RULEREF NAME="minute" WEIGHT="3"/><RULEREF NAME="o'clock"/></L></O></P>
          <P><RULEREF NAME="offset"/> <RULEREF NAME="hour"/></P>
        </L>
      </P>
    </L>
  </RULE>

  <RULE NAME="o'clock">
    <L><P WEIGHT="9">o'clock</P><P>/o'clock/o clock;</P></L>
  </RULE>

  <RULE NAME="hour">
    <RULEREF PROPNAME="hour" URL="builtin:number?min=1;max=12;decimals=0"/>
  </RULE>

  <RULE NAME="hour of 24">
    <L PROPNAME="hour">
      <RULEREF WEIGHT="4" URL="builtin:number?min=13;max=23;decimals=0"/>
      <P><L><P>oh</P><P>zero</P></L> <RULEREF URL="builtin:number?min=0;max=9;decimals=0"/></P>
      <P VAL="0" WEIGHT="0.2">zero</P>
    </L>
  </RULE>

  <RULE NAME="named hour">
    <L PROPNAME="hour">
      <P VAL="12"><O>twelve ?o'clock</O> <L><P WEIGHT="4">noon</P><P>midday</P><P WEIGHT="0.2">noontime</P><P WEIGHT="0.1">high noon</P></L></P>
      <P VAL="0"><O>twelve ?o'clock</O> midnight <L><P WEIGHT="9"/><P>tonight</P></L></P>
    </L>
  </RULE>

  <RULE NAME="minute">
    <L PROPNAME="minute">
      <P><L><P>oh</P><P>zero</P><P WEIGHT="0.1">/oh/o;</P></L> <RULEREF URL="builtin:number?min=1;max=9;decimals=0"/></P>
      <RULEREF WEIGHT="6" URL="builtin:number?min=10;max=59;decimals=0"/>
    </L>
  </RULE>

  <RULE NAME="offset">
    <L>
      <P PROPNAME="minute" VAL="30">half <L><P WEIGHT="4">past</P><P/></L></P>
      <P><RULEREF NAME="minutes" PROPNAME="minute"/> <L><P>past</P><P>after</P></L></P>
      <P><RULEREF NAME="minutes" PROPNAME="to"/> <L><P WEIGHT="5">to</P><P>before</P><P>till</P><P>of</P><P WEIGHT="0.2">until</P><P WEIGHT="0.1">/till/til;</P></L></P>
    </L>
  </RULE>

  <RULE NAME="minutes">
    <L>
      <P VAL="15">?a quarter</P>
      <P><RULEREF URL="builtin:number?min=1;max=59;decimals=0"/> <O><L><P>minute</P><P>minutes</P></L></O></P>
    </L>
  </RULE>

  <RULE NAME="half">
    <L>
      <P WEIGHT="2"><P PROPNAME="half" VALSTR="am" DISP="a.m." PRON="ey eh m">a m</P> <L><P WEIGHT="30"/><RULEREF NAME="morning"/></L></P>
      <P WEIGHT="2"><P PROPNAME="half" VALSTR="pm" DISP="p.m." PRON="p iy eh m">p m</P> <L><P WEIGHT="30"/><RULEREF NAME="after noon"/><P>tonight</P></L></P>
      <RULEREF NAME="part of the day" WEIGHT="3"/>
    </L>
  </RULE>

  <RULE NAME="morning">
    <L><P WEIGHT="3">in the</P><P>this</P></L> morning
  </RULE>

  <RULE NAME="after noon">
    <L><P WEIGHT="3">in the</P><P>this</P></L> <L><P>afternoon</P><P>evening</P></L>
  </RULE>

  <RULE NAME="part of the day">
    <L PROPNAME="half">
      <RULEREF VALSTR="am" NAME="morning"/>
      <RULEREF VALSTR="pm" NAME="after noon"/>
      <P VALSTR="night"><L><P>at night</P><P>tonight</P></L></P>
    </L>
  </RULE>
</GRAMMAR>
