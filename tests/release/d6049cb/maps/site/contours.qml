<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="categorizedSymbol" attr="layer">
    <categories>
      <category value="vs30" label="Vs30 (m/s) (SYNTHETIC)" symbol="0" render="true" />
      <category value="f0" label="Resonance frequency (strongest H/V peak) (Hz) (SYNTHETIC)" symbol="1" render="false" />
      <category value="a0" label="H/V peak amplitude (SYNTHETIC)" symbol="2" render="false" />
      <category value="kg" label="Vulnerability index Kg (s) (SYNTHETIC)" symbol="3" render="false" />
      <category value="bedrock_depth" label="Bedrock depth (m) (SYNTHETIC)" symbol="4" render="false" />
    </categories>
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="line_color" type="QString" value="37,37,37,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="line_color" type="QString" value="118,42,131,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="line_color" type="QString" value="27,120,55,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="line_color" type="QString" value="179,88,6,255" />
          </Option>
        </layer>
      </symbol>
      <symbol name="4" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map">
            <Option name="outline_color" type="QString" value="34,34,34,255" />
            <Option name="line_width" type="QString" value="0.15" />
            <Option name="line_color" type="QString" value="33,102,172,255" />
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="value" isExpression="0" allowHtml="0" fontFamily="Arial" fontSize="7" fontSizeUnit="Point" fontWeight="50" fontItalic="1" textColor="34,34,34,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferOpacity="0.85" bufferJoinStyle="128" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" />
      </text-style>
      <placement distUnits="MM" repeatDistanceUnits="MM" placement="2" placementFlags="9" repeatDistance="120" priority="2" />
      <rendering drawLabels="1" obstacle="0" upsidedownLabels="0" minFeatureSize="25" />
    </settings>
  </labeling>
</qgis>
