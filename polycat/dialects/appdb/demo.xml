<?xml version="1.0" encoding="UTF-8"?>
<!-- Everything here is invented. -->
<appdb:appdb
    xmlns:appdb="http://appdb.egi.eu/api/1.0/appdb"
    xmlns:application="http://appdb.egi.eu/api/1.0/application"
    xmlns:discipline="http://appdb.egi.eu/api/1.0/discipline"
    xmlns:middleware="http://appdb.egi.eu/api/1.0/middleware"
    xmlns:person="http://appdb.egi.eu/api/1.0/person"
    xmlns:provider="http://appdb.egi.eu/api/1.0/provider"
    xmlns:provider_template="http://appdb.egi.eu/api/1.0/provider_template"
    xmlns:publication="http://appdb.egi.eu/api/1.0/publication"
    xmlns:regional="http://appdb.egi.eu/api/1.0/regional"
    xmlns:site="http://appdb.egi.eu/api/1.0/site"
    xmlns:virtualization="http://appdb.egi.eu/api/1.0/virtualization"
    xmlns:vo="http://appdb.egi.eu/api/1.0/vo">

  <vo:vo id="900001" name="coast.example.org" status="Production" scope="Global" discipline="Earth Sciences">
    <vo:url type="homepage">https://coast.example.org/</vo:url>
    <vo:description>Coastal and polar modelling groups that share compute time.</vo:description>
    <discipline:discipline id="1032"/>
  </vo:vo>

  <vo:vo id="900002" name="biology.example.org" status="Production" scope="Global" discipline="Life Sciences">
    <vo:url type="homepage">https://biology.example.org/</vo:url>
    <vo:description>Structural biology and genomics laboratories.</vo:description>
    <discipline:discipline id="1046"/>
  </vo:vo>

  <vo:vo id="900003" name="training.example.org" status="Production" scope="Global" discipline="Infrastructure">
    <vo:url type="homepage">https://training.example.org/</vo:url>
    <vo:description>Short-lived machines for courses and tutorials.</vo:description>
    <discipline:discipline id="1381"/>
  </vo:vo>

  <person:person id="900001">
    <person:firstname>Ada</person:firstname>
    <person:lastname>Example</person:lastname>
    <person:registeredOn>2021-03-01</person:registeredOn>
    <person:institute>Example Institute of Oceanography</person:institute>
    <regional:country id="26"/>
    <person:role id="3"/>
    <person:contact type="e-mail" primary="true">ada@example.org</person:contact>
    <vo:vo id="900001" relation="member"/>
  </person:person>

  <person:person id="900002">
    <person:firstname>Nikos</person:firstname>
    <person:lastname>Placeholder</person:lastname>
    <person:registeredOn>2021-03-01</person:registeredOn>
    <person:institute>Sample University</person:institute>
    <regional:country id="21"/>
    <person:role id="2"/>
    <person:contact type="e-mail" primary="true">nikos@example.org</person:contact>
    <vo:vo id="900002" relation="member"/>
  </person:person>

  <person:person id="900003">
    <person:firstname>Mia</person:firstname>
    <person:lastname>Specimen</person:lastname>
    <person:registeredOn>2021-03-01</person:registeredOn>
    <person:institute>Imaginary Computing Centre</person:institute>
    <regional:country id="16"/>
    <person:role id="10001"/>
    <person:contact type="e-mail" primary="true">mia@example.org</person:contact>
    <vo:vo id="900003" relation="member"/>
  </person:person>

  <application:application id="900001" guid="56961a90-588d-5d06-9ba0-e6db21469f8a" metatype="0" tagPolicy="2" rating="4.5" ratingCount="2">
    <application:name>Tidewright</application:name>
    <application:description>Storm surge and tide model for estuaries</application:description>
    <application:abstract>Solves the shallow-water equations on unstructured meshes. It reads gauge records and wind fields, and writes flood maps as NetCDF.</application:abstract>
    <application:addedOn>2022-01-11T09:30:00</application:addedOn>
    <application:lastUpdated>2025-01-01T14:00:00</application:lastUpdated>
    <application:category id="1"/>
    <discipline:discipline id="1032"/>
    <vo:vo id="900001"/>
    <application:contact id="900001"/>
    <application:url type="Website">https://example.org/tidewright</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/tidewright/manual</application:url>
    <publication:publication>
      <publication:title>Storm surges in narrow estuaries, modelled on a grid</publication:title>
      <publication:url>https://example.org/papers/tidewright</publication:url>
      <publication:journal>Journal of Invented Results</publication:journal>
      <publication:year>2023</publication:year>
      <publication:author main="true" type="internal"><person:person id="900001"/></publication:author>
      <publication:author type="external"><publication:extAuthor>Sam Sample</publication:extAuthor></publication:author>
    </publication:publication>
    <middleware:middleware id="2"/>
    <application:tag>ocean</application:tag>
    <application:tag>flooding</application:tag>
    <application:tag>MPI</application:tag>
  </application:application>

  <application:application id="900002" guid="040b9b70-145a-5866-bf56-f342d8a42376" metatype="0" tagPolicy="2" rating="4" ratingCount="1">
    <application:name>HelixFold</application:name>
    <application:description>Protein folding by replica exchange</application:description>
    <application:abstract>Runs thousands of short molecular dynamics simulations as grid jobs, and joins them into one free-energy landscape.</application:abstract>
    <application:addedOn>2023-02-12T09:30:00</application:addedOn>
    <application:lastUpdated>2025-02-02T14:00:00</application:lastUpdated>
    <application:category id="1"/>
    <discipline:discipline id="1050"/>
    <discipline:discipline id="1052"/>
    <vo:vo id="900002"/>
    <application:contact id="900002"/>
    <application:url type="Website">https://example.org/helixfold</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/helixfold/manual</application:url>
    <publication:publication>
      <publication:title>Folding small proteins with many short runs</publication:title>
      <publication:url>https://example.org/papers/helixfold</publication:url>
      <publication:journal>Journal of Invented Results</publication:journal>
      <publication:year>2024</publication:year>
      <publication:author main="true" type="internal"><person:person id="900002"/></publication:author>
      <publication:author type="external"><publication:extAuthor>Sam Sample</publication:extAuthor></publication:author>
    </publication:publication>
    <middleware:middleware id="1"/>
    <application:tag>proteins</application:tag>
    <application:tag>molecular-dynamics</application:tag>
    <application:tag>GPU</application:tag>
  </application:application>

  <application:application id="900003" guid="9c4403de-f863-5969-bc50-a52c9cadb258" metatype="0" tagPolicy="2">
    <application:name>Quarkline</application:name>
    <application:description>Track reconstruction for particle detectors</application:description>
    <application:abstract>Fits particle tracks through layered silicon detectors with a Kalman filter. Detector geometries are plain text files.</application:abstract>
    <application:addedOn>2024-03-13T09:30:00</application:addedOn>
    <application:lastUpdated>2025-03-03T14:00:00</application:lastUpdated>
    <application:category id="1"/>
    <discipline:discipline id="1077"/>
    <application:contact id="900002"/>
    <application:url type="Website">https://example.org/quarkline</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/quarkline/manual</application:url>
    <middleware:middleware id="2"/>
    <application:tag>physics</application:tag>
    <application:tag>tracking</application:tag>
    <application:tag>C++</application:tag>
  </application:application>

  <application:application id="900004" guid="5ecaac50-ed8d-5afa-89cf-411893e6b82a" metatype="0" tagPolicy="2" tool="true">
    <application:name>GridShuttle</application:name>
    <application:description>Moves large data sets between storage sites</application:description>
    <application:abstract>Copies in parallel streams, verifies checksums and resumes after failures. One command mirrors a whole collection.</application:abstract>
    <application:addedOn>2021-04-14T09:30:00</application:addedOn>
    <application:lastUpdated>2025-04-04T14:00:00</application:lastUpdated>
    <application:category id="2"/>
    <discipline:discipline id="1007"/>
    <discipline:discipline id="1380"/>
    <vo:vo id="900003"/>
    <application:contact id="900003"/>
    <application:url type="Website">https://example.org/gridshuttle</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/gridshuttle/manual</application:url>
    <middleware:middleware id="4"/>
    <application:tag>transfer</application:tag>
    <application:tag>storage</application:tag>
    <application:tag>cli</application:tag>
  </application:application>

  <application:application id="900005" guid="c4b46bf0-4c72-5ab6-8d07-54196886f986" metatype="0" tagPolicy="2">
    <application:name>Palimpsest Reader</application:name>
    <application:description>Recovers erased text from manuscript scans</application:description>
    <application:abstract>Separates the inks in multispectral images of parchment, and exports the recovered layers for transcription.</application:abstract>
    <application:addedOn>2022-05-15T09:30:00</application:addedOn>
    <application:lastUpdated>2025-05-05T14:00:00</application:lastUpdated>
    <application:category id="1"/>
    <discipline:discipline id="1352"/>
    <discipline:discipline id="1356"/>
    <application:contact id="900001"/>
    <application:url type="Website">https://example.org/palimpsest-reader</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/palimpsest-reader/manual</application:url>
    <application:tag>imaging</application:tag>
    <application:tag>manuscripts</application:tag>
    <application:tag>portal</application:tag>
  </application:application>

  <application:application id="900006" guid="cbf5ee47-d41a-5e95-97bd-33c95d180777" metatype="0" tagPolicy="2">
    <application:name>CropCast</application:name>
    <application:description>Seasonal yield forecasts from weather ensembles</application:description>
    <application:abstract>Couples a soil water model to ensemble forecasts, and reports the likely range of yields for each field.</application:abstract>
    <application:addedOn>2023-06-16T09:30:00</application:addedOn>
    <application:lastUpdated>2025-06-06T14:00:00</application:lastUpdated>
    <application:category id="1"/>
    <discipline:discipline id="1252"/>
    <discipline:discipline id="1005"/>
    <vo:vo id="900001"/>
    <application:contact id="900001"/>
    <application:url type="Website">https://example.org/cropcast</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/cropcast/manual</application:url>
    <application:tag>agriculture</application:tag>
    <application:tag>forecast</application:tag>
    <application:tag>ensemble</application:tag>
  </application:application>

  <application:application id="900007" guid="c96dfd2f-ea92-5fa7-a02f-da757164c504" metatype="1" tagPolicy="2">
    <application:name>Notebook Lab Image</application:name>
    <application:description>A virtual machine with notebooks for courses</application:description>
    <application:abstract>Boots into a notebook server with the usual scientific Python stack. Each student gets a clean home folder.</application:abstract>
    <application:addedOn>2024-07-17T09:30:00</application:addedOn>
    <application:lastUpdated>2025-07-07T14:00:00</application:lastUpdated>
    <application:category id="57"/>
    <discipline:discipline id="1381"/>
    <vo:vo id="900003"/>
    <application:contact id="900003"/>
    <application:url type="Website">https://example.org/notebook-lab-image</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/notebook-lab-image/manual</application:url>
    <application:tag>notebooks</application:tag>
    <application:tag>training</application:tag>
    <application:tag>cloud</application:tag>
  </application:application>

  <application:application id="900008" guid="6b62c175-ebb3-5e08-860f-bf5bf48dc3a8" metatype="1" tagPolicy="2">
    <application:name>Genome Bench Image</application:name>
    <application:description>A virtual machine for assembling genomes</application:description>
    <application:abstract>Holds assemblers, aligners and a workflow engine, tuned for machines with much memory.</application:abstract>
    <application:addedOn>2021-08-18T09:30:00</application:addedOn>
    <application:lastUpdated>2025-08-08T14:00:00</application:lastUpdated>
    <application:category id="57"/>
    <discipline:discipline id="1052"/>
    <vo:vo id="900002"/>
    <application:contact id="900002"/>
    <application:url type="Website">https://example.org/genome-bench-image</application:url>
    <application:url type="Documentation" title="Manual">https://example.org/genome-bench-image/manual</application:url>
    <application:tag>genomics</application:tag>
    <application:tag>workflow</application:tag>
    <application:tag>cloud</application:tag>
  </application:application>

  <virtualization:provider id="90011G0" beta="false" in_production="true" service_type="org.openstack.nova" service_status="OK">
    <provider:name>NORTH-CLOUD</provider:name>
    <appdb:site id="90001G0" name="NORTH-CLOUD" infrastructure="Production" status="Certified" deleted="false">
      <site:officialname>Imaginary Computing Centre</site:officialname>
      <site:url type="home">https://north.example.org/</site:url>
    </appdb:site>
    <provider:url>https://north.example.org:5000/v3</provider:url>
    <provider:endpoint_url>https://north.example.org:8774/v2.1</provider:endpoint_url>
    <regional:country id="16" isocode="FI" regionid="8">Finland</regional:country>
    <provider:shares>
      <vo:vo id="900002" projectid="441a27282ac15461854b6540b7fb623b">biology.example.org</vo:vo>
      <vo:vo id="900003" projectid="6e29ac229af55c6aa3105b9161fb1876">training.example.org</vo:vo>
    </provider:shares>
    <provider:template>
      <provider_template:resource_name>resource_tpl#small</provider_template:resource_name>
      <provider_template:main_memory_size>4096</provider_template:main_memory_size>
      <provider_template:logical_cpus>2</provider_template:logical_cpus>
    </provider:template>
    <provider:template>
      <provider_template:resource_name>resource_tpl#large</provider_template:resource_name>
      <provider_template:main_memory_size>65536</provider_template:main_memory_size>
      <provider_template:logical_cpus>16</provider_template:logical_cpus>
    </provider:template>
    <provider:image appid="900007" appname="Notebook Lab Image" appcname="notebook.lab.image"
        void="900003" voname="training.example.org" vmiversion="2025.01" vmiinstanceid="1" archived="false"
        mp_uri="https://example.org/images/e72c167a-6feb-5589-96e3-77c03b7534a3:1/"
        va_provider_image_id="os_tpl#80f1d346-b08a-565e-bdbe-f237bbe55417"/>
    <provider:image appid="900008" appname="Genome Bench Image" appcname="genome.bench.image"
        void="900002" voname="biology.example.org" vmiversion="2025.02" vmiinstanceid="2" archived="false"
        mp_uri="https://example.org/images/917784b0-3c43-5b2b-b1c4-418d79adf5d0:2/"
        va_provider_image_id="os_tpl#2bdafd1d-7457-57ad-8831-0b6bd806a996"/>
  </virtualization:provider>

  <virtualization:provider id="90012G0" beta="false" in_production="true" service_type="eu.egi.cloud.vm-management.occi" service_status="OK">
    <provider:name>SOUTH-CLOUD</provider:name>
    <appdb:site id="90002G0" name="SOUTH-CLOUD" infrastructure="Production" status="Certified" deleted="false">
      <site:officialname>Sample University Cloud</site:officialname>
      <site:url type="home">https://south.example.org/</site:url>
    </appdb:site>
    <provider:url>https://south.example.org:8787</provider:url>
    <provider:endpoint_url>https://south.example.org:8787</provider:endpoint_url>
    <regional:country id="21" isocode="GR" regionid="1">Greece</regional:country>
    <provider:shares>
      <vo:vo id="900002" projectid="705ba9d01fff550eb05b3506a5d61763">biology.example.org</vo:vo>
      <vo:vo id="900003" projectid="4e162ff677c25d209ed67e6fea8dd37a">training.example.org</vo:vo>
    </provider:shares>
    <provider:template>
      <provider_template:resource_name>resource_tpl#small</provider_template:resource_name>
      <provider_template:main_memory_size>4096</provider_template:main_memory_size>
      <provider_template:logical_cpus>2</provider_template:logical_cpus>
    </provider:template>
    <provider:template>
      <provider_template:resource_name>resource_tpl#large</provider_template:resource_name>
      <provider_template:main_memory_size>65536</provider_template:main_memory_size>
      <provider_template:logical_cpus>16</provider_template:logical_cpus>
    </provider:template>
    <provider:image appid="900007" appname="Notebook Lab Image" appcname="notebook.lab.image"
        void="900003" voname="training.example.org" vmiversion="2025.01" vmiinstanceid="1" archived="false"
        mp_uri="https://example.org/images/e72c167a-6feb-5589-96e3-77c03b7534a3:1/"
        va_provider_image_id="os_tpl#981ca53a-f92f-58ba-adea-a00e755ae081"/>
    <provider:image appid="900008" appname="Genome Bench Image" appcname="genome.bench.image"
        void="900002" voname="biology.example.org" vmiversion="2025.02" vmiinstanceid="2" archived="false"
        mp_uri="https://example.org/images/917784b0-3c43-5b2b-b1c4-418d79adf5d0:2/"
        va_provider_image_id="os_tpl#d7bb7931-96e0-5c19-b611-6979e01031ce"/>
  </virtualization:provider>
</appdb:appdb>
