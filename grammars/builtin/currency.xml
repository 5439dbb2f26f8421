<!-- builtin:currency: "twelve dollars and fifty cents", "a euro twenty", "ninety pence", "twelve fifty". -->
<GRAMMAR LANGID="409">
  <RULE NAME="currency" TOPLEVEL="ACTIVE">
    <L>
      <P WEIGHT="8"><RULEREF NAME="whole"/> <RULEREF NAME="dollars or euros"/> <O><L><P WEIGHT="99"><RULEREF NAME="and cents"/> <O><L><P>cent</P><P>cents</P></L></O></P><P>and no cents</P></L></O></P>
      <P WEIGHT="2"><RULEREF NAME="whole"/> <RULEREF NAME="pounds"/> <O><RULEREF NAME="and cents"/> <O><RULEREF NAME="pence"/></O></O></P>
      <P WEIGHT="2"><L><RULEREF NAME="cents" WEIGHT="30"/><P PROPNAME="cents" VAL="1">a</P></L> <RULEREF NAME="small unit"/></P>
      <P><RULEREF NAME="whole"/> <RULEREF NAME="other unit"/></P>
      <P>
        <RULEREF PROPNAME="whole" URL="builtin:number?min=0;max=999999999;decimals=2"/>
        <L><RULEREF NAME="dollars or euros"/><RULEREF NAME="pounds"/></L>
      </P>
      <P WEIGHT="0.3"><RULEREF NAME="round sum"/> <O><L><RULEREF NAME="dollars or euros" WEIGHT="4"/><RULEREF NAME="pounds"/><RULEREF NAME="other unit"/></L></O></P>
      <P WEIGHT="0.1">
        <L><P WEIGHT="2"><RULEREF NAME="whole"/> <RULEREF NAME="any unit"/> and a half</P><P>half a <RULEREF NAME="any unit"/></P></L>
        <P PROPNAME="cents" VAL="50"/>
      </P>
      <P WEIGHT="0.03"><RULEREF NAME="whole"/> <RULEREF NAME="any unit"/> <P PROPNAME="cents" VAL="25">and a quarter</P></P>
      <RULEREF NAME="without a unit" WEIGHT="3"/>
    </L>
  </RULE>

  <!-- Where the words are one number, they are read so: "one hundred fifty" is not 100.50. -->
  <RULE NAME="without a unit">
    <L>
      <RULEREF PROPNAME="whole" URL="builtin:number?min=0.01;max=999999999;decimals=2"/>
      <P><RULEREF PROPNAME="whole" URL="builtin:number?min=1;max=99;decimals=0"/> <RULEREF PROPNAME="cents" NAME="two digits"/></P>
      <P WEIGHT="0.03"><RULEREF PROPNAME="whole" URL="builtin:number?min=100;max=999999999;decimals=0"/> <RULEREF PROPNAME="cents" NAME="two digits"/></P>
      <P WEIGHT="0.1">
        <RULEREF PROPNAME="hundreds" URL="builtin:number?min=1;max=9;decimals=0"/>
        <RULEREF PROPNAME="whole" NAME="two digits"/> <RULEREF PROPNAME="cents" NAME="two digits"/>
      </P>
    </L>
  </RULE>

  <RULE NAME="round sum">
    <L PROPNAME="whole">
      <RULEREF WEIGHT="10" URL="builtin:number?min=1;max=999;decimals=2"/>
      <P VAL="1">a</P> <P VAL="0.5">half a</P> <P VAL="0.25">a quarter <O>of a</O></P>
    </L>
    <L PROPNAME="times"><P VAL="1000"><L><P>grand</P><P>thousand</P><P>k</P></L></P> <P VAL="1000000">million</P></L>
  </RULE>

  <RULE NAME="whole">
    <L PROPNAME="whole">
      <RULEREF WEIGHT="20" URL="builtin:number?min=0;max=999999999;decimals=0"/>
      <P VAL="1">a</P>
      <P VAL="2" WEIGHT="0.05">a couple ?of</P>
      <P VAL="100" WEIGHT="0.1">hundred</P>
    </L>
  </RULE>

  <RULE NAME="and cents">
    <L>
      <P WEIGHT="30">?and <RULEREF NAME="cents"/></P>
      <P>oh <RULEREF PROPNAME="cents" URL="builtin:number?min=1;max=9;decimals=0"/></P>
    </L>
  </RULE>

  <RULE NAME="cents">
    <RULEREF PROPNAME="cents" URL="builtin:number?min=0;max=99;decimals=0"/>
  </RULE>

  <RULE NAME="two digits">
    <L>
      <P>oh <RULEREF URL="builtin:number?min=1;max=9;decimals=0"/></P>
      <RULEREF WEIGHT="15" URL="builtin:number?min=10;max=99;decimals=0"/>
    </L>
  </RULE>

  <RULE NAME="any unit">
    <L><RULEREF NAME="dollars or euros" WEIGHT="4"/><RULEREF NAME="pounds"/></L>
  </RULE>

  <RULE NAME="dollars or euros">
    <L PROPNAME="unit">
      <P VALSTR="USD" WEIGHT="2"><L><P>dollar</P><P>dollars</P><P>buck</P><P>bucks</P></L></P>
      <P VALSTR="EUR"><L><P>euro</P><P>euros</P></L></P>
      <P VALSTR="USD" WEIGHT="0.05"><L><P>/US/u s;</P><P>American</P></L> <RULEREF NAME="dollars"/></P>
      <P VALSTR="CAD" WEIGHT="0.03">Canadian <RULEREF NAME="dollars"/></P>
      <P VALSTR="AUD" WEIGHT="0.03">Australian <RULEREF NAME="dollars"/></P>
    </L>
  </RULE>

  <RULE NAME="dollars">
    <L><P>dollar</P><P>dollars</P></L>
  </RULE>

  <RULE NAME="pounds">
    <P PROPNAME="unit" VALSTR="GBP"><L><P>pound</P><P>pounds</P><P WEIGHT="0.5">quid</P><P WEIGHT="0.1">pounds sterling</P><P WEIGHT="0.1">British pounds</P></L></P>
  </RULE>

  <RULE NAME="pence">
    <L><P>penny</P><P>pence</P><P WEIGHT="0.5">p</P></L>
  </RULE>

  <RULE NAME="other unit">
    <L PROPNAME="unit"><P VALSTR="JPY" WEIGHT="3">yen</P><P VALSTR="INR"><L><P>rupee</P><P>rupees</P></L></P></L>
  </RULE>

  <RULE NAME="small unit">
    <L PROPNAME="unit">
      <P VALSTR="USD" WEIGHT="4"><L><P>cent</P><P>cents</P></L></P>
      <P VALSTR="EUR">euro <L><P>cent</P><P>cents</P></L></P>
      <RULEREF VALSTR="GBP" NAME="pence"/>
    </L>
  </RULE>
</GRAMMAR>
