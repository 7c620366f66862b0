<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="categorizedSymbol" attr="class2800">
    <categories>
      <category value="I" label="I: above 750 m/s (SYNTHETIC)" symbol="0" render="true" />
      <category value="II" label="II: 375 to 750 m/s (SYNTHETIC)" symbol="1" render="true" />
      <category value="III" label="III: 175 to 375 m/s (SYNTHETIC)" symbol="2" render="true" />
      <category value="IV" label="IV: below 175 m/s (SYNTHETIC)" symbol="3" render="true" />
      <category value="" label="No class" symbol="4" render="true" />
    </categories>
    <symbols>
      <symbol name="0" type="fill" alpha="0.6">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="color" type="QString" value="63,125,70,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill" alpha="0.6">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="color" type="QString" value="207,227,163,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill" alpha="0.6">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="color" type="QString" value="240,154,62,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="fill" alpha="0.6">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="color" type="QString" value="176,26,110,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="4" type="fill" alpha="0.6">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="color" type="QString" value="255,255,255,255" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="zone" isExpression="0" allowHtml="0" fontFamily="Arial" fontSize="8.5" fontSizeUnit="Point" fontWeight="50" fontItalic="0" textColor="34,34,34,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferOpacity="0.85" bufferJoinStyle="128" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
      </text-style>
      <placement distUnits="MM" repeatDistanceUnits="MM" placement="4" centroidInside="1" priority="8" />
      <rendering drawLabels="1" obstacle="0" upsidedownLabels="0" />
    </settings>
  </labeling>
</qgis>
