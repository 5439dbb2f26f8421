<!-- builtin:phone: "area code two one two five five five oh one ninety nine extension twelve". -->
<GRAMMAR LANGID="409">
  <RULE NAME="phone" TOPLEVEL="ACTIVE">
    <L>
      <P WEIGHT="18"/>
      <P PROPNAME="plus" VALSTR="+"><L><P WEIGHT="4">plus</P><P>country code</P></L></P>
      <P>area code</P>
      <P WEIGHT="0.2">area code <RULEREF PROPNAME="area" URL="builtin:digits?length=3;groups=true"/> ?and ?the ?phone number ?is</P>
    </L>
    <RULEREF PROPNAME="number" URL="builtin:digits?minlength=3;maxlength=15;groups=true"/>
    <O><L><P WEIGHT="9">extension</P><P>at extension</P><P>extension number</P><P>?and the extension is</P><P>/extension/ext/eh k s t;</P></L> <RULEREF PROPNAME="extension" URL="builtin:digits?maxlength=6;groups=true"/></O>
  </RULE>
</GRAMMAR>
