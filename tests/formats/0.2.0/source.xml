<?xml version='1.0' encoding='UTF-8'?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware>
      <dcc:software>
        <dcc:name>
          <dcc:content>metrocal</dcc:content>
        </dcc:name>
        <dcc:release>0.2.0</dcc:release>
      </dcc:software>
    </dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>ZZ</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>EX-1</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2026-12-01</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2026-12-01</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
      <dcc:issueDate>2026-12-02</dcc:issueDate>
    </dcc:coreData>
    <dcc:items>
      <dcc:item>
        <dcc:name>
          <dcc:content lang="en">Gauge</dcc:content>
        </dcc:name>
        <dcc:identifications>
          <dcc:identification>
            <dcc:issuer>manufacturer</dcc:issuer>
            <dcc:value>1</dcc:value>
            <dcc:name>
              <dcc:content lang="en">Serial number</dcc:content>
            </dcc:name>
          </dcc:identification>
        </dcc:identifications>
      </dcc:item>
    </dcc:items>
    <dcc:calibrationLaboratory>
      <dcc:contact>
        <dcc:name>
          <dcc:content lang="en">Example Laboratory</dcc:content>
        </dcc:name>
        <dcc:location>
          <dcc:further>
            <dcc:content lang="en">1 Example Street</dcc:content>
          </dcc:further>
        </dcc:location>
      </dcc:contact>
    </dcc:calibrationLaboratory>
    <dcc:respPersons>
      <dcc:respPerson>
        <dcc:person>
          <dcc:name>
            <dcc:content lang="en">Example signatory</dcc:content>
          </dcc:name>
        </dcc:person>
        <dcc:mainSigner>true</dcc:mainSigner>
      </dcc:respPerson>
    </dcc:respPersons>
    <dcc:customer>
      <dcc:name>
        <dcc:content lang="en">Example Customer</dcc:content>
      </dcc:name>
      <dcc:location>
        <dcc:further>
          <dcc:content lang="en">2 Example Avenue</dcc:content>
        </dcc:further>
      </dcc:location>
    </dcc:customer>
    <dcc:statements>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The readings are simulated. No instrument was measured.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">No adjustment of the item was recorded.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">The results relate only to the item calibrated, in the conditions stated.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement>
        <dcc:declaration>
          <dcc:content lang="en">This certificate may be reproduced only in full, unless the laboratory approves otherwise.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
      <dcc:statement refType="basic_metrologicallyTraceableToSI">
        <dcc:declaration>
          <dcc:content lang="en">The results are metrologically traceable to the International System of Units (SI), through the calibration certificates of these standards.</dcc:content>
        </dcc:declaration>
      </dcc:statement>
    </dcc:statements>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name>
        <dcc:content lang="en">Results</dcc:content>
      </dcc:name>
      <dcc:usedMethods>
        <dcc:usedMethod>
          <dcc:name>
            <dcc:content lang="en">Method</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">Comparison</dcc:content>
          </dcc:description>
        </dcc:usedMethod>
        <dcc:usedMethod refType="basic_uncertainty">
          <dcc:name>
            <dcc:content lang="en">Expanded uncertainty</dcc:content>
          </dcc:name>
          <dcc:description>
            <dcc:content lang="en">The expanded uncertainty U is the standard uncertainty times the coverage factor k, for a coverage probability of about 95 %. k is that of a normal distribution. The standard uncertainty was evaluated according to EA-4/02 and JCGM 100 (the GUM).</dcc:content>
          </dcc:description>
        </dcc:usedMethod>
      </dcc:usedMethods>
      <dcc:measuringEquipments>
        <dcc:measuringEquipment refType="basic_normalUsed">
          <dcc:name>
            <dcc:content lang="en">Test gauge</dcc:content>
          </dcc:name>
          <dcc:identifications>
            <dcc:identification>
              <dcc:issuer>other</dcc:issuer>
              <dcc:value>EX-REF-1</dcc:value>
              <dcc:name>
                <dcc:content lang="en">Certificate: Example</dcc:content>
              </dcc:name>
            </dcc:identification>
          </dcc:identifications>
        </dcc:measuringEquipment>
      </dcc:measuringEquipments>
      <dcc:influenceConditions>
        <dcc:influenceCondition refType="basic_temperature">
          <dcc:name>
            <dcc:content lang="en">Temperature</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="basic_temperature">
              <dcc:name>
                <dcc:content lang="en">Temperature</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>23.0</si:value>
                <si:unit>\degreecelsius</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:influenceCondition>
      </dcc:influenceConditions>
      <dcc:results>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Results</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:list>
              <dcc:quantity refType="basic_referenceValue">
                <dcc:name>
                  <dcc:content lang="en">Reference value</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.0 100.0 200.0</si:valueXMLList>
                  <si:unitXMLList>\kilo\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measuredValue">
                <dcc:name>
                  <dcc:content lang="en">Measured value</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.0 101.0 202.0</si:valueXMLList>
                  <si:unitXMLList>\kilo\pascal</si:unitXMLList>
                </si:realListXMLList>
              </dcc:quantity>
              <dcc:quantity refType="basic_measurementError">
                <dcc:name>
                  <dcc:content lang="en">Error</dcc:content>
                </dcc:name>
                <si:realListXMLList>
                  <si:valueXMLList>0.0 1.0 2.0</si:valueXMLList>
                  <si:unitXMLList>\kilo\pascal</si:unitXMLList>
                  <si:measurementUncertaintyUnivariateXMLList>
                    <si:expandedMUXMLList>
                      <si:valueExpandedMUXMLList>0.11547019493653451 0.11547019493653451 0.11547019493653451</si:valueExpandedMUXMLList>
                      <si:coverageFactorXMLList>2.0000024438996027 2.0000024438996027 2.0000024438996027</si:coverageFactorXMLList>
                      <si:coverageProbabilityXMLList>0.9545 0.9545 0.9545</si:coverageProbabilityXMLList>
                    </si:expandedMUXMLList>
                  </si:measurementUncertaintyUnivariateXMLList>
                </si:realListXMLList>
              </dcc:quantity>
            </dcc:list>
          </dcc:data>
        </dcc:result>
        <dcc:result>
          <dcc:name>
            <dcc:content lang="en">Metrological characteristics</dcc:content>
          </dcc:name>
          <dcc:data>
            <dcc:quantity refType="metrocal_fiducial_error">
              <dcc:name>
                <dcc:content lang="en">Fiducial error</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>2.0</si:value>
                <si:unit>\kilo\pascal</si:unit>
                <si:measurementUncertaintyUnivariate>
                  <si:standardMU>
                    <si:valueStandardMU>0.05773502691896258</si:valueStandardMU>
                  </si:standardMU>
                </si:measurementUncertaintyUnivariate>
              </si:real>
            </dcc:quantity>
            <dcc:quantity refType="metrocal_error_span">
              <dcc:name>
                <dcc:content lang="en">Error span</dcc:content>
              </dcc:name>
              <si:real>
                <si:value>2.1154701949365347</si:value>
                <si:unit>\kilo\pascal</si:unit>
              </si:real>
            </dcc:quantity>
          </dcc:data>
        </dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
  <dcc:document>
    <dcc:fileName>record.json</dcc:fileName>
    <dcc:mimeType>application/json</dcc:mimeType>
    <dcc:dataBase64>ewogImZvcm1hdCI6IDEsCiAicHJvY2VkdXJlIjogImluZGljYXRpb24iLAogImxhbmd1YWdlIjogImVuIiwKICJzaW11bGF0ZWQiOiB0cnVlLAogImNlcnRpZmljYXRlIjogewogICJudW1iZXIiOiAiRVgtMSIsCiAgInJlY2VpdmVkIjogbnVsbCwKICAiY2FsaWJyYXRlZCI6ICIyMDI2LTEyLTAxIiwKICAiaXNzdWVkIjogIjIwMjYtMTItMDIiLAogICJhZ3JlZWRfcmVjYWxpYnJhdGlvbiI6IG51bGwsCiAgInBsYWNlIjogbnVsbCwKICAibWV0aG9kIjogIkNvbXBhcmlzb24iLAogICJkZXZpYXRpb25zIjogbnVsbCwKICAidHJhY2VhYmlsaXR5IjogbnVsbCwKICAic2lnbmF0b3J5IjogewogICAibmFtZSI6ICJFeGFtcGxlIHNpZ25hdG9yeSIsCiAgICJyb2xlIjogbnVsbAogIH0sCiAgInJlbWFya3MiOiBbXSwKICAiZHJhZnQiOiBmYWxzZSwKICAicmVwbGFjZXMiOiBudWxsLAogICJkaWdpdHMiOiAyLAogICJhZGp1c3RlZCI6IG51bGwsCiAgImFjY3JlZGl0ZWQiOiB0cnVlLAogICJyZWd1bGF0ZWQiOiBmYWxzZSwKICAiYnVkZ2V0IjogIndvcnN0IiwKICAicGxvdHMiOiBmYWxzZSwKICAicmF3X3JlYWRpbmdzIjogZmFsc2UKIH0sCiAibGFib3JhdG9yeSI6IHsKICAibmFtZSI6ICJFeGFtcGxlIExhYm9yYXRvcnkiLAogICJhZGRyZXNzIjogIjEgRXhhbXBsZSBTdHJlZXQiLAogICJjb250YWN0IjogbnVsbCwKICAiY291bnRyeSI6IG51bGwsCiAgImNvbG91ciI6IG51bGwsCiAgImFjY3JlZGl0YXRpb24iOiBudWxsLAogICJzZW50ZW5jZXMiOiB7fSwKICAidmVyaWZ5X2F0IjogbnVsbAogfSwKICJjdXN0b21lciI6IHsKICAibmFtZSI6ICJFeGFtcGxlIEN1c3RvbWVyIiwKICAiYWRkcmVzcyI6ICIyIEV4YW1wbGUgQXZlbnVlIiwKICAiY29udGFjdCI6IG51bGwsCiAgImNvdW50cnkiOiBudWxsCiB9LAogIml0ZW0iOiB7CiAgImRlc2NyaXB0aW9uIjogIkdhdWdlIiwKICAibWFudWZhY3R1cmVyIjogbnVsbCwKICAibW9kZWwiOiBudWxsLAogICJzZXJpYWwiOiAiMSIsCiAgInRhZyI6IG51bGwsCiAgImNvbmRpdGlvbiI6IG51bGwsCiAgInJhbmdlIjogbnVsbCwKICAicmVzb2x1dGlvbiI6IHsKICAgInZhbHVlIjogMC4xLAogICAidW5pdCI6ICJrUGEiCiAgfQogfSwKICJjb25kaXRpb25zIjogewogICJ0ZW1wZXJhdHVyZSI6IHsKICAgInZhbHVlIjogMjMuMCwKICAgInVuaXQiOiAiXHUwMGIwQyIsCiAgICJoYWxmX3dpZHRoIjogbnVsbAogIH0KIH0sCiAic3RhbmRhcmRzIjogWwogIHsKICAgIm5hbWUiOiAiVGVzdCBnYXVnZSIsCiAgICJjZXJ0aWZpY2F0ZSI6ICJFWC1SRUYtMSIsCiAgICJpc3N1ZXIiOiAiRXhhbXBsZSIsCiAgICJjYWxpYnJhdGVkIjogbnVsbCwKICAgInZhbGlkX3VudGlsIjogbnVsbCwKICAgImNoYWluIjogW10KICB9CiBdLAogImVxdWF0aW9uIjogbnVsbCwKICJjdXJ2ZXMiOiBbXSwKICJwb2ludHMiOiBbCiAgewogICAidmVyZGljdCI6IG51bGwsCiAgICJyZWFzb24iOiBudWxsLAogICAibG93ZXIiOiBudWxsLAogICAidXBwZXIiOiBudWxsLAogICAiYWNjZXB0X2xvd2VyIjogbnVsbCwKICAgImFjY2VwdF91cHBlciI6IG51bGwsCiAgICJwcm9iYWJpbGl0eSI6IG51bGwsCiAgICJ0dXIiOiBudWxsLAogICAic2VjdGlvbiI6IDAsCiAgICJsYWJlbCI6IG51bGwsCiAgICJncm91cCI6IG51bGwsCiAgICJkaXJlY3Rpb24iOiBudWxsLAogICAic3RhZ2UiOiBudWxsLAogICAidW5pdCI6ICJrUGEiLAogICAicmVmZXJlbmNlIjogMC4wLAogICAibm9taW5hbCI6IDAuMCwKICAgImZsb3ciOiBudWxsLAogICAic2lnbmFsIjogbnVsbCwKICAgInNpZ25hbF9pbnRlcnZhbCI6IG51bGwsCiAgICJ2YWx1ZSI6IDAuMCwKICAgImVycm9yIjogMC4wLAogICAidSI6IDAuMDU3NzM1MDI2OTE4OTYyNTgsCiAgICJkb2YiOiBudWxsLAogICAiayI6IDIuMDAwMDAyNDQzODk5NjAyNywKICAgInAiOiAwLjk1NDUsCiAgICJVIjogMC4xMTU0NzAxOTQ5MzY1MzQ1MSwKICAgImxvdyI6IG51bGwsCiAgICJoaWdoIjogbnVsbCwKICAgImNtYyI6IG51bGwsCiAgICJjbWNfYXBwbGllZCI6IGZhbHNlLAogICAiZXh0cmFwb2xhdGVkIjogZmFsc2UsCiAgICJyZWxhdGl2ZV9lcnJvciI6IG51bGwsCiAgICJyZWxhdGl2ZV9VIjogbnVsbCwKICAgInJpc2luZ19lcnJvciI6IG51bGwsCiAgICJmYWxsaW5nX2Vycm9yIjogbnVsbCwKICAgImh5c3RlcmVzaXMiOiBudWxsLAogICAicmVwZWF0YWJpbGl0eSI6IG51bGwsCiAgICJlcnJvcl9zcGFuIjogMC4xMTU0NzAxOTQ5MzY1MzQ1MSwKICAgImJlc2lkZSI6IHt9LAogICAicmVhZGluZ3MiOiBbCiAgICB7CiAgICAgInJvdyI6IDMsCiAgICAgImRpcmVjdGlvbiI6IG51bGwsCiAgICAgImN5Y2xlIjogbnVsbCwKICAgICAicmVmZXJlbmNlIjogMC4wLAogICAgICJpbmRpY2F0aW9uIjogMC4wLAogICAgICJlcnJvciI6IDAuMCwKICAgICAidmVyZGljdCI6IG51bGwsCiAgICAgImV4Y2VzcyI6IG51bGwsCiAgICAgImlzX21lYW4iOiBudWxsCiAgICB9CiAgIF0sCiAgICJidWRnZXQiOiBbCiAgICB7CiAgICAgImxhYmVsIjogIlJlc29sdXRpb24iLAogICAgICJwaHJhc2UiOiB7CiAgICAgICJ0ZW1wbGF0ZSI6ICJSZXNvbHV0aW9uIiwKICAgICAgInZhbHVlcyI6IHt9CiAgICAgfSwKICAgICAibmFtZSI6IG51bGwsCiAgICAgInZhbHVlIjogMC4wLAogICAgICJ1bml0IjogImtQYSIsCiAgICAgInUiOiAwLjAyODg2NzUxMzQ1OTQ4MTI5NCwKICAgICAiZGlzdHJpYnV0aW9uIjogInJlY3Rhbmd1bGFyIiwKICAgICAidHlwZSI6ICJCIiwKICAgICAiZG9mIjogbnVsbCwKICAgICAic2Vuc2l0aXZpdHkiOiAxLjAsCiAgICAgInNlbnNpdGl2aXR5X3VuaXQiOiAiIiwKICAgICAiY29udHJpYnV0aW9uIjogMC4wMjg4Njc1MTM0NTk0ODEyOTQsCiAgICAgInNoYXJlIjogMC4yNTAwMDAwMDAwMDAwMDAwNgogICAgfSwKICAgIHsKICAgICAibGFiZWwiOiAiVGVzdCBnYXVnZSIsCiAgICAgInBocmFzZSI6IG51bGwsCiAgICAgIm5hbWUiOiBudWxsLAogICAgICJ2YWx1ZSI6IDAuMCwKICAgICAidW5pdCI6ICJrUGEiLAogICAgICJ1IjogMC4wNSwKICAgICAiZGlzdHJpYnV0aW9uIjogIm5vcm1hbCIsCiAgICAgInR5cGUiOiAiQiIsCiAgICAgImRvZiI6IG51bGwsCiAgICAgInNlbnNpdGl2aXR5IjogLTEuMCwKICAgICAic2Vuc2l0aXZpdHlfdW5pdCI6ICIiLAogICAgICJjb250cmlidXRpb24iOiAwLjA1LAogICAgICJzaGFyZSI6IDAuNzUKICAgIH0KICAgXQogIH0sCiAgewogICAidmVyZGljdCI6IG51bGwsCiAgICJyZWFzb24iOiBudWxsLAogICAibG93ZXIiOiBudWxsLAogICAidXBwZXIiOiBudWxsLAogICAiYWNjZXB0X2xvd2VyIjogbnVsbCwKICAgImFjY2VwdF91cHBlciI6IG51bGwsCiAgICJwcm9iYWJpbGl0eSI6IG51bGwsCiAgICJ0dXIiOiBudWxsLAogICAic2VjdGlvbiI6IDAsCiAgICJsYWJlbCI6IG51bGwsCiAgICJncm91cCI6IG51bGwsCiAgICJkaXJlY3Rpb24iOiBudWxsLAogICAic3RhZ2UiOiBudWxsLAogICAidW5pdCI6ICJrUGEiLAogICAicmVmZXJlbmNlIjogMTAwLjAsCiAgICJub21pbmFsIjogMTAwLjAsCiAgICJmbG93IjogbnVsbCwKICAgInNpZ25hbCI6IG51bGwsCiAgICJzaWduYWxfaW50ZXJ2YWwiOiBudWxsLAogICAidmFsdWUiOiAxMDEuMCwKICAgImVycm9yIjogMS4wLAogICAidSI6IDAuMDU3NzM1MDI2OTE4OTYyNTgsCiAgICJkb2YiOiBudWxsLAogICAiayI6IDIuMDAwMDAyNDQzODk5NjAyNywKICAgInAiOiAwLjk1NDUsCiAgICJVIjogMC4xMTU0NzAxOTQ5MzY1MzQ1MSwKICAgImxvdyI6IG51bGwsCiAgICJoaWdoIjogbnVsbCwKICAgImNtYyI6IG51bGwsCiAgICJjbWNfYXBwbGllZCI6IGZhbHNlLAogICAiZXh0cmFwb2xhdGVkIjogZmFsc2UsCiAgICJyZWxhdGl2ZV9lcnJvciI6IG51bGwsCiAgICJyZWxhdGl2ZV9VIjogbnVsbCwKICAgInJpc2luZ19lcnJvciI6IG51bGwsCiAgICJmYWxsaW5nX2Vycm9yIjogbnVsbCwKICAgImh5c3RlcmVzaXMiOiBudWxsLAogICAicmVwZWF0YWJpbGl0eSI6IG51bGwsCiAgICJlcnJvcl9zcGFuIjogMS4xMTU0NzAxOTQ5MzY1MzQ0LAogICAiYmVzaWRlIjoge30sCiAgICJyZWFkaW5ncyI6IFsKICAgIHsKICAgICAicm93IjogNCwKICAgICAiZGlyZWN0aW9uIjogbnVsbCwKICAgICAiY3ljbGUiOiBudWxsLAogICAgICJyZWZlcmVuY2UiOiAxMDAuMCwKICAgICAiaW5kaWNhdGlvbiI6IDEwMS4wLAogICAgICJlcnJvciI6IDEuMCwKICAgICAidmVyZGljdCI6IG51bGwsCiAgICAgImV4Y2VzcyI6IG51bGwsCiAgICAgImlzX21lYW4iOiBudWxsCiAgICB9CiAgIF0sCiAgICJidWRnZXQiOiBbCiAgICB7CiAgICAgImxhYmVsIjogIlJlc29sdXRpb24iLAogICAgICJwaHJhc2UiOiB7CiAgICAgICJ0ZW1wbGF0ZSI6ICJSZXNvbHV0aW9uIiwKICAgICAgInZhbHVlcyI6IHt9CiAgICAgfSwKICAgICAibmFtZSI6IG51bGwsCiAgICAgInZhbHVlIjogMC4wLAogICAgICJ1bml0IjogImtQYSIsCiAgICAgInUiOiAwLjAyODg2NzUxMzQ1OTQ4MTI5NCwKICAgICAiZGlzdHJpYnV0aW9uIjogInJlY3Rhbmd1bGFyIiwKICAgICAidHlwZSI6ICJCIiwKICAgICAiZG9mIjogbnVsbCwKICAgICAic2Vuc2l0aXZpdHkiOiAxLjAsCiAgICAgInNlbnNpdGl2aXR5X3VuaXQiOiAiIiwKICAgICAiY29udHJpYnV0aW9uIjogMC4wMjg4Njc1MTM0NTk0ODEyOTQsCiAgICAgInNoYXJlIjogMC4yNTAwMDAwMDAwMDAwMDAwNgogICAgfSwKICAgIHsKICAgICAibGFiZWwiOiAiVGVzdCBnYXVnZSIsCiAgICAgInBocmFzZSI6IG51bGwsCiAgICAgIm5hbWUiOiBudWxsLAogICAgICJ2YWx1ZSI6IDAuMCwKICAgICAidW5pdCI6ICJrUGEiLAogICAgICJ1IjogMC4wNSwKICAgICAiZGlzdHJpYnV0aW9uIjogIm5vcm1hbCIsCiAgICAgInR5cGUiOiAiQiIsCiAgICAgImRvZiI6IG51bGwsCiAgICAgInNlbnNpdGl2aXR5IjogLTEuMCwKICAgICAic2Vuc2l0aXZpdHlfdW5pdCI6ICIiLAogICAgICJjb250cmlidXRpb24iOiAwLjA1LAogICAgICJzaGFyZSI6IDAuNzUKICAgIH0KICAgXQogIH0sCiAgewogICAidmVyZGljdCI6IG51bGwsCiAgICJyZWFzb24iOiBudWxsLAogICAibG93ZXIiOiBudWxsLAogICAidXBwZXIiOiBudWxsLAogICAiYWNjZXB0X2xvd2VyIjogbnVsbCwKICAgImFjY2VwdF91cHBlciI6IG51bGwsCiAgICJwcm9iYWJpbGl0eSI6IG51bGwsCiAgICJ0dXIiOiBudWxsLAogICAic2VjdGlvbiI6IDAsCiAgICJsYWJlbCI6IG51bGwsCiAgICJncm91cCI6IG51bGwsCiAgICJkaXJlY3Rpb24iOiBudWxsLAogICAic3RhZ2UiOiBudWxsLAogICAidW5pdCI6ICJrUGEiLAogICAicmVmZXJlbmNlIjogMjAwLjAsCiAgICJub21pbmFsIjogMjAwLjAsCiAgICJmbG93IjogbnVsbCwKICAgInNpZ25hbCI6IG51bGwsCiAgICJzaWduYWxfaW50ZXJ2YWwiOiBudWxsLAogICAidmFsdWUiOiAyMDIuMCwKICAgImVycm9yIjogMi4wLAogICAidSI6IDAuMDU3NzM1MDI2OTE4OTYyNTgsCiAgICJkb2YiOiBudWxsLAogICAiayI6IDIuMDAwMDAyNDQzODk5NjAyNywKICAgInAiOiAwLjk1NDUsCiAgICJVIjogMC4xMTU0NzAxOTQ5MzY1MzQ1MSwKICAgImxvdyI6IG51bGwsCiAgICJoaWdoIjogbnVsbCwKICAgImNtYyI6IG51bGwsCiAgICJjbWNfYXBwbGllZCI6IGZhbHNlLAogICAiZXh0cmFwb2xhdGVkIjogZmFsc2UsCiAgICJyZWxhdGl2ZV9lcnJvciI6IG51bGwsCiAgICJyZWxhdGl2ZV9VIjogbnVsbCwKICAgInJpc2luZ19lcnJvciI6IG51bGwsCiAgICJmYWxsaW5nX2Vycm9yIjogbnVsbCwKICAgImh5c3RlcmVzaXMiOiBudWxsLAogICAicmVwZWF0YWJpbGl0eSI6IG51bGwsCiAgICJlcnJvcl9zcGFuIjogMi4xMTU0NzAxOTQ5MzY1MzQ3LAogICAiYmVzaWRlIjoge30sCiAgICJyZWFkaW5ncyI6IFsKICAgIHsKICAgICAicm93IjogNSwKICAgICAiZGlyZWN0aW9uIjogbnVsbCwKICAgICAiY3ljbGUiOiBudWxsLAogICAgICJyZWZlcmVuY2UiOiAyMDAuMCwKICAgICAiaW5kaWNhdGlvbiI6IDIwMi4wLAogICAgICJlcnJvciI6IDIuMCwKICAgICAidmVyZGljdCI6IG51bGwsCiAgICAgImV4Y2VzcyI6IG51bGwsCiAgICAgImlzX21lYW4iOiBudWxsCiAgICB9CiAgIF0sCiAgICJidWRnZXQiOiBbCiAgICB7CiAgICAgImxhYmVsIjogIlJlc29sdXRpb24iLAogICAgICJwaHJhc2UiOiB7CiAgICAgICJ0ZW1wbGF0ZSI6ICJSZXNvbHV0aW9uIiwKICAgICAgInZhbHVlcyI6IHt9CiAgICAgfSwKICAgICAibmFtZSI6IG51bGwsCiAgICAgInZhbHVlIjogMC4wLAogICAgICJ1bml0IjogImtQYSIsCiAgICAgInUiOiAwLjAyODg2NzUxMzQ1OTQ4MTI5NCwKICAgICAiZGlzdHJpYnV0aW9uIjogInJlY3Rhbmd1bGFyIiwKICAgICAidHlwZSI6ICJCIiwKICAgICAiZG9mIjogbnVsbCwKICAgICAic2Vuc2l0aXZpdHkiOiAxLjAsCiAgICAgInNlbnNpdGl2aXR5X3VuaXQiOiAiIiwKICAgICAiY29udHJpYnV0aW9uIjogMC4wMjg4Njc1MTM0NTk0ODEyOTQsCiAgICAgInNoYXJlIjogMC4yNTAwMDAwMDAwMDAwMDAwNgogICAgfSwKICAgIHsKICAgICAibGFiZWwiOiAiVGVzdCBnYXVnZSIsCiAgICAgInBocmFzZSI6IG51bGwsCiAgICAgIm5hbWUiOiBudWxsLAogICAgICJ2YWx1ZSI6IDAuMCwKICAgICAidW5pdCI6ICJrUGEiLAogICAgICJ1IjogMC4wNSwKICAgICAiZGlzdHJpYnV0aW9uIjogIm5vcm1hbCIsCiAgICAgInR5cGUiOiAiQiIsCiAgICAgImRvZiI6IG51bGwsCiAgICAgInNlbnNpdGl2aXR5IjogLTEuMCwKICAgICAic2Vuc2l0aXZpdHlfdW5pdCI6ICIiLAogICAgICJjb250cmlidXRpb24iOiAwLjA1LAogICAgICJzaGFyZSI6IDAuNzUKICAgIH0KICAgXQogIH0KIF0sCiAid29yc3RfcG9pbnQiOiAwLAogImNoYXJhY3RlcmlzdGljcyI6IHsKICAiZmlkdWNpYWxfZXJyb3IiOiB7CiAgICJ2ZXJkaWN0IjogbnVsbCwKICAgInJlYXNvbiI6IG51bGwsCiAgICJsb3dlciI6IG51bGwsCiAgICJ1cHBlciI6IG51bGwsCiAgICJhY2NlcHRfbG93ZXIiOiBudWxsLAogICAiYWNjZXB0X3VwcGVyIjogbnVsbCwKICAgInByb2JhYmlsaXR5IjogbnVsbCwKICAgInR1ciI6IG51bGwsCiAgICJraW5kIjogImZpZHVjaWFsX2Vycm9yIiwKICAgInNlY3Rpb24iOiAwLAogICAiZ3JvdXAiOiBudWxsLAogICAiZGlyZWN0aW9uIjogbnVsbCwKICAgInN0YWdlIjogbnVsbCwKICAgInZhbHVlIjogMi4wLAogICAidW5pdCI6ICJrUGEiLAogICAidSI6IDAuMDU3NzM1MDI2OTE4OTYyNTgsCiAgICJVIjogMC4xMTU0NzAxOTQ5MzY1MzQ1MSwKICAgImxvdyI6IG51bGwsCiAgICJoaWdoIjogbnVsbCwKICAgInBlcmNlbnRfb2Zfc3BhbiI6IG51bGwsCiAgICJqdWRnZWQiOiBudWxsLAogICAianVkZ2VkX1UiOiBudWxsLAogICAiY21jX2FwcGxpZWQiOiBmYWxzZSwKICAgIm1lYW5pbmciOiBudWxsLAogICAiYXQiOiBudWxsLAogICAicG9pbnQiOiBudWxsLAogICAicmVsYXRpdmUiOiBudWxsLAogICAiaXNfYWR2aWNlIjogZmFsc2UKICB9LAogICJlcnJvcl9zcGFuIjogewogICAidmVyZGljdCI6IG51bGwsCiAgICJyZWFzb24iOiBudWxsLAogICAibG93ZXIiOiBudWxsLAogICAidXBwZXIiOiBudWxsLAogICAiYWNjZXB0X2xvd2VyIjogbnVsbCwKICAgImFjY2VwdF91cHBlciI6IG51bGwsCiAgICJwcm9iYWJpbGl0eSI6IG51bGwsCiAgICJ0dXIiOiBudWxsLAogICAia2luZCI6ICJlcnJvcl9zcGFuIiwKICAgInNlY3Rpb24iOiAwLAogICAiZ3JvdXAiOiBudWxsLAogICAiZGlyZWN0aW9uIjogbnVsbCwKICAgInN0YWdlIjogbnVsbCwKICAgInZhbHVlIjogMi4xMTU0NzAxOTQ5MzY1MzQ3LAogICAidW5pdCI6ICJrUGEiLAogICAidSI6IG51bGwsCiAgICJVIjogbnVsbCwKICAgImxvdyI6IG51bGwsCiAgICJoaWdoIjogbnVsbCwKICAgInBlcmNlbnRfb2Zfc3BhbiI6IG51bGwsCiAgICJqdWRnZWQiOiBudWxsLAogICAianVkZ2VkX1UiOiBudWxsLAogICAiY21jX2FwcGxpZWQiOiBmYWxzZSwKICAgIm1lYW5pbmciOiBudWxsLAogICAiYXQiOiBudWxsLAogICAicG9pbnQiOiBudWxsLAogICAicmVsYXRpdmUiOiBudWxsLAogICAiaXNfYWR2aWNlIjogZmFsc2UKICB9CiB9LAogImNvbmZvcm1pdHkiOiBudWxsLAogInNlY3Rpb25zIjogWwogIHsKICAgInRpdGxlIjogbnVsbCwKICAgInByb2NlZHVyZSI6ICJpbmRpY2F0aW9uIiwKICAgInZlcmRpY3QiOiBudWxsLAogICAicmFuZ2UiOiBudWxsLAogICAicmVzb2x1dGlvbiI6IHsKICAgICJ2YWx1ZSI6IDAuMSwKICAgICJ1bml0IjogImtQYSIKICAgfSwKICAgInN0YW5kYXJkcyI6IFsKICAgICJUZXN0IGdhdWdlIgogICBdLAogICAiZXF1YXRpb24iOiBudWxsLAogICAiY292ZXJhZ2UiOiAidCIsCiAgICJtb250ZV9jYXJsbyI6IG51bGwsCiAgICJ3b3JzdF9wb2ludCI6IDAsCiAgICJjb25mb3JtaXR5IjogbnVsbCwKICAgImxheW91dCI6IHsKICAgICJtZWFzdXJlcyI6IGZhbHNlLAogICAgInZhbHVlX3VuaXQiOiBudWxsLAogICAgImRpc3BsYXlfcGxhY2UiOiBudWxsLAogICAgImZsb3dfZGlnaXRzIjogbnVsbCwKICAgICJoZWFkaW5ncyI6IHt9LAogICAgImZhY3RzIjogW10sCiAgICAibGlzdGluZ3MiOiBbXSwKICAgICJ0cmFjZXMiOiBbXQogICB9CiAgfQogXSwKICJyZXF1aXJlbWVudHMiOiBbXSwKICJyZWFkX2FzIjogWwogIHsKICAgImZpbGUiOiAici5jc3YiLAogICAic2hlZXQiOiBudWxsLAogICAic2VjdGlvbiI6IDAsCiAgICJyb3dzIjogWwogICAgWwogICAgIDMsCiAgICAgNQogICAgXQogICBdLAogICAiY29sdW1ucyI6IFsKICAgIHsKICAgICAibmFtZSI6ICJyZWZlcmVuY2UiLAogICAgICJyb2xlIjogInJlZmVyZW5jZSIsCiAgICAgInVuaXQiOiAia1BhIgogICAgfSwKICAgIHsKICAgICAibmFtZSI6ICJpbmRpY2F0aW9uIiwKICAgICAicm9sZSI6ICJpbmRpY2F0aW9uIiwKICAgICAidW5pdCI6ICJrUGEiCiAgICB9CiAgIF0sCiAgICJwb2ludHMiOiAiMyByZWFkaW5ncyBtYWtlIDMgcG9pbnRzLCBieSB0aGVpciByZWZlcmVuY2UiLAogICAibGVmdF9vdXQiOiBbXQogIH0KIF0sCiAibm90ZXMiOiBbXSwKICJ3YXJuaW5ncyI6IFtdLAogImlucHV0cyI6IFsKICB7CiAgICJwYXRoIjogImpvYi50b21sIiwKICAgInNoYTI1NiI6ICJmMjIyOGI4ZTZiNmY0ZTk1MDRkYTUzZmEzMDUxYmY0NDFjYWE2NTUxYjdjYjE3NmMyZDIxZWEzOTVlYTFmNDk4IgogIH0sCiAgewogICAicGF0aCI6ICJyLmNzdiIsCiAgICJzaGEyNTYiOiAiOTc1MTgwYTgyMjk3MTExNjk4YjFiZTQ1NGM1YzgwZjE1ZjFjYzU3ZWVlYzQyMjljMGQ1MGQ4NWQ4NWY3YzA3NCIKICB9CiBdLAogInNvZnR3YXJlIjogewogICJtZXRyb2NhbCI6ICIwLjIuMCIsCiAgIm51bXB5IjogIjIuNC42IiwKICAic2NpcHkiOiAiMS4xNy4xIiwKICAicGludCI6ICIwLjI1LjMiLAogICJ1bmNlcnRhaW50aWVzIjogIjMuMi4zIgogfQp9Cg==</dcc:dataBase64>
  </dcc:document>
</dcc:digitalCalibrationCertificate>
