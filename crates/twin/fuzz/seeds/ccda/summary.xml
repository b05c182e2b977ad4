<ClinicalDocument xmlns="urn:hl7-org:v3"><effectiveTime value="20250403120000+0200"/>
<recordTarget><patientRole><id root="1.2" extension="7"/><patient><administrativeGenderCode code="F"/><birthTime value="19800229"/></patient></patientRole></recordTarget>
<component><structuredBody><component><section><templateId root="2.16.840.1.113883.10.20.22.2.5.1"/><code code="11450-4"/><text><content ID="a">Depression</content></text>
<entry><act><templateId root="2.16.840.1.113883.10.20.22.4.3"/><statusCode code="active"/><entryRelationship><observation negationInd="false"><templateId root="2.16.840.1.113883.10.20.22.4.4"/><text><reference value="#a"/></text><effectiveTime><low value="201111"/></effectiveTime><value code="35489007" codeSystem="2.16.840.1.113883.6.96"/></observation></entryRelationship></act></entry></section></component>
<component><section><code code="8716-3"/><entry><organizer><component><observation><code code="8867-4" codeSystem="2.16.840.1.113883.6.1"/><effectiveTime value="202504030800"/><value value="61" unit="/min"/></observation></component></organizer></entry></section></component>
</structuredBody></component></ClinicalDocument>
