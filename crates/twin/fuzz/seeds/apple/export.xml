<?xml version="1.0"?><!DOCTYPE HealthData [<!ELEMENT HealthData ANY>]>
<HealthData><ExportDate value="2025-05-01 12:00:00 +0200"/>
<Me HKCharacteristicTypeIdentifierDateOfBirth="1980-02-29" HKCharacteristicTypeIdentifierBiologicalSex="HKBiologicalSexFemale"/>
<Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" startDate="2025-04-03 08:00:00 +0200" endDate="2025-04-03 09:00:00 +0200" value="900"/>
<Record type="HKQuantityTypeIdentifierStepCount" sourceName="A &amp; phone" unit="count" startDate="2025-04-03 08:30:00 +0200" endDate="2025-04-03 09:30:00 +0200" value="700"/>
<Record type="HKQuantityTypeIdentifierHeartRate" sourceName="Watch" unit="count/min" startDate="2025-04-03 08:00:00 +0200" endDate="2025-04-03 08:00:00 +0200" value="61.5"/>
<Record type="HKCategoryTypeIdentifierSleepAnalysis" sourceName="Watch" startDate="2025-04-02 23:00:00 +0200" endDate="2025-04-03 06:00:00 +0200" value="HKCategoryValueSleepAnalysisAsleepCore"/>
</HealthData>
