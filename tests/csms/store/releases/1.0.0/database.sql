BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE chargers (
	site TEXT NOT NULL, 
	id TEXT NOT NULL, 
	state JSON NOT NULL, 
	PRIMARY KEY (site, id)
);
INSERT INTO "chargers" VALUES('depot','CP-2','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"watts_only":false,"max_stack_level":3,"others_cleared":true,"metering_attempts":1,"metering_set":true,"takes_no_default":false,"problems":{},"default_form":{"purpose":"TxDefaultProfile","whole_charger":true,"unit":"A","kind":"Absolute","stack_level":1},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Absolute","stack_level":1},"connectors":[{"default":[0.0,0.0],"transaction":[16.0,16.0],"settling":[0.0,0.0],"seen_a":0.0,"phases":[0,1,2]}]}');
INSERT INTO "chargers" VALUES('depot','CP-1','{"seen":true,"vendor":"Taper simulator","model":"CP-CV","firmware":"","configuration_read":true,"watts_only":false,"max_stack_level":3,"others_cleared":true,"metering_attempts":1,"metering_set":true,"takes_no_default":false,"problems":{},"default_form":{"purpose":"TxDefaultProfile","whole_charger":false,"unit":"A","kind":"Relative","stack_level":0},"limit_form":{"purpose":"TxProfile","whole_charger":false,"unit":"A","kind":"Relative","stack_level":0},"connectors":[{"default":[0.0,0.0],"transaction":[null,-1],"settling":[0.0,0.0],"seen_a":0.0,"phases":[]},{"default":[0.0,0.0],"transaction":[null,-1],"settling":[16.0,1772438410.0],"seen_a":0.0,"phases":[]}]}');
CREATE TABLE documents (
	site TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	"key" TEXT NOT NULL, 
	data JSON, 
	PRIMARY KEY (site, kind, "key")
);
INSERT INTO "documents" VALUES('depot','signals','','{"operator_a":30.0,"grid":[null,0.0],"solar_kw":[[],[]],"day_ahead":[[],[]],"peak":["",0.0]}');
INSERT INTO "documents" VALUES('depot','tag','LOST','{"blocked":true,"priority":1.0}');
INSERT INTO "documents" VALUES('depot','adopted','CP-3','{"id":"CP-3","password_hash":"pbkdf2-sha256$20000$303908920138c9fdf2958c192343c9ce$3fe38c89ac874a6807fe72374b56a42cd10589b89c0d796cd0f3ef5327e58d59"}');
INSERT INTO "documents" VALUES('depot','link','CP-1/1','"Z0IB9FUkhPJxnsLrKQ7NHw"');
CREATE TABLE events (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT, 
	level TEXT NOT NULL, 
	text TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "events" VALUES(1,'depot',1772438400.0,NULL,'warning','No reading from the meter: the chargers share blind_limit_a.');
INSERT INTO "events" VALUES(2,'depot',1772438400.0,NULL,'info','This server now controls the site.');
INSERT INTO "events" VALUES(3,'depot',1772438400.0,'CP-1','info','Connected.');
INSERT INTO "events" VALUES(4,'depot',1772438400.0,'CP-2','info','Connected.');
INSERT INTO "events" VALUES(5,'depot',1772438420.0,NULL,'info','The operator''s limit is now 30.0 A.');
INSERT INTO "events" VALUES(6,'depot',1772438420.0,'CP-3','info','Adopted by the operator.');
INSERT INTO "events" VALUES(7,'depot',1772438420.0,'CP-1','info','Session 1 started on connector 1.');
INSERT INTO "events" VALUES(8,'depot',1772438660.0,'CP-1','info','Session 1 ended with 0.50 kWh.');
INSERT INTO "events" VALUES(9,'depot',1772438660.0,'CP-2','info','Session 2 started on connector 1.');
CREATE TABLE leases (
	site TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	token BIGINT NOT NULL, 
	until DOUBLE NOT NULL, 
	PRIMARY KEY (site)
);
INSERT INTO "leases" VALUES('depot','',1,10.0);
CREATE TABLE limits (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	session INTEGER, 
	limit_a DOUBLE NOT NULL, 
	purpose TEXT NOT NULL, 
	outcome TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "limits" VALUES(1,'depot',1772438400.0,'CP-2',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(2,'depot',1772438400.0,'CP-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(3,'depot',1772438400.0,'CP-1',2,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(4,'depot',1772438400.0,'CP-2',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(5,'depot',1772438400.0,'CP-1',1,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(6,'depot',1772438400.0,'CP-1',2,NULL,0.0,'TxDefaultProfile','accepted');
INSERT INTO "limits" VALUES(7,'depot',1772438420.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(8,'depot',1772438480.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(9,'depot',1772438540.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(10,'depot',1772438600.0,'CP-1',1,1,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(11,'depot',1772438640.0,'CP-1',1,1,10.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(12,'depot',1772438660.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(13,'depot',1772438720.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(14,'depot',1772438780.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(15,'depot',1772438840.0,'CP-2',1,2,16.0,'TxProfile','accepted');
INSERT INTO "limits" VALUES(16,'depot',1772438900.0,'CP-2',1,2,16.0,'TxProfile','accepted');
CREATE TABLE messages (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	incoming BOOLEAN NOT NULL, 
	action TEXT NOT NULL, 
	frame TEXT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "messages" VALUES(1,'depot',1772438400.0,'CP-1',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(2,'depot',1772438400.0,'CP-1',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(3,'depot',1772438400.0,'CP-1',0,'TriggerMessage','[2,"c30d9648-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(4,'depot',1772438400.0,'CP-2',1,'BootNotification','[2,"1","BootNotification",{"chargePointVendor":"Taper simulator","chargePointModel":"CP-CV"}]');
INSERT INTO "messages" VALUES(5,'depot',1772438400.0,'CP-2',0,'BootNotification','[3,"1",{"currentTime":"2026-03-02T08:00:00Z","status":"Accepted","interval":60}]');
INSERT INTO "messages" VALUES(6,'depot',1772438400.0,'CP-2',0,'TriggerMessage','[2,"c8ddfa89-0","TriggerMessage",{"requestedMessage":"StatusNotification","connectorId":1}]');
INSERT INTO "messages" VALUES(7,'depot',1772438400.0,'CP-1',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(8,'depot',1772438400.0,'CP-1',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(9,'depot',1772438400.0,'CP-1',1,'TriggerMessage','[3,"c30d9648-0",{"status":"Accepted"}]');
INSERT INTO "messages" VALUES(10,'depot',1772438400.0,'CP-2',1,'StatusNotification','[2,"2","StatusNotification",{"connectorId":1,"errorCode":"NoError","status":"Available","timestamp":"2026-03-02T08:00:00.000Z"}]');
INSERT INTO "messages" VALUES(11,'depot',1772438400.0,'CP-2',0,'StatusNotification','[3,"2",{}]');
INSERT INTO "messages" VALUES(12,'depot',1772438400.0,'CP-2',1,'TriggerMessage','[3,"c8ddfa89-0",{"status":"Accepted"}]');
CREATE TABLE readings (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	session INTEGER, 
	charger_time DOUBLE, 
	energy_wh DOUBLE, 
	power_w DOUBLE, 
	l1_a DOUBLE, 
	l2_a DOUBLE, 
	l3_a DOUBLE, 
	soc DOUBLE, 
	unread TEXT, 
	digest BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "readings" VALUES(1,'depot',1772438430.0,'CP-1',1,1,1772438430.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,6502629549928667404);
INSERT INTO "readings" VALUES(2,'depot',1772438460.0,'CP-1',1,1,1772438460.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,6527220912545449078);
INSERT INTO "readings" VALUES(3,'depot',1772438490.0,'CP-1',1,1,1772438490.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,4738017712966613191);
INSERT INTO "readings" VALUES(4,'depot',1772438520.0,'CP-1',1,1,1772438520.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,-2171153743996186479);
INSERT INTO "readings" VALUES(5,'depot',1772438550.0,'CP-1',1,1,1772438550.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,-1399897769302229890);
INSERT INTO "readings" VALUES(6,'depot',1772438580.0,'CP-1',1,1,1772438580.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,-4886456506005607199);
INSERT INTO "readings" VALUES(7,'depot',1772438610.0,'CP-1',1,1,1772438610.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,2283574798958211419);
INSERT INTO "readings" VALUES(8,'depot',1772438640.0,'CP-1',1,1,1772438640.0,1000500.0,0.0,0.0,0.0,0.0,NULL,NULL,2629503649293827867);
INSERT INTO "readings" VALUES(9,'depot',1772438670.0,'CP-2',1,2,1772438670.0,1000031.0,11040.0,16.0,16.0,16.0,NULL,NULL,5064977383409136876);
INSERT INTO "readings" VALUES(10,'depot',1772438700.0,'CP-2',1,2,1772438700.0,1000123.0,11040.0,16.0,16.0,16.0,NULL,NULL,8877628473304793557);
INSERT INTO "readings" VALUES(11,'depot',1772438730.0,'CP-2',1,2,1772438730.0,1000215.0,11040.0,16.0,16.0,16.0,NULL,NULL,-366320245872196635);
INSERT INTO "readings" VALUES(12,'depot',1772438760.0,'CP-2',1,2,1772438760.0,1000307.0,11040.0,16.0,16.0,16.0,NULL,NULL,8117731885106941414);
INSERT INTO "readings" VALUES(13,'depot',1772438790.0,'CP-2',1,2,1772438790.0,1000399.0,11040.0,16.0,16.0,16.0,NULL,NULL,518983918687955195);
INSERT INTO "readings" VALUES(14,'depot',1772438820.0,'CP-2',1,2,1772438820.0,1000491.0,11040.0,16.0,16.0,16.0,NULL,NULL,-4651880548879104313);
INSERT INTO "readings" VALUES(15,'depot',1772438850.0,'CP-2',1,2,1772438850.0,1000583.0,11040.0,16.0,16.0,16.0,NULL,NULL,4475726417343731199);
INSERT INTO "readings" VALUES(16,'depot',1772438880.0,'CP-2',1,2,1772438880.0,1000675.0,11040.0,16.0,16.0,16.0,NULL,NULL,-3084823903321849503);
CREATE TABLE samples (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	data JSON NOT NULL, 
	PRIMARY KEY (id)
);
INSERT INTO "samples" VALUES(1,'depot',1772438400.0,'{"cars":{"1":5.52,"2":1.47},"limit_kw":20.7,"building_kw":-0.0,"price":0.3}');
CREATE TABLE sessions (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	site TEXT NOT NULL, 
	charger TEXT NOT NULL, 
	connector INTEGER NOT NULL, 
	id_tag TEXT NOT NULL, 
	authorized BOOLEAN NOT NULL, 
	started DOUBLE NOT NULL, 
	charger_started DOUBLE, 
	meter_start_wh DOUBLE, 
	stopped DOUBLE, 
	charger_stopped DOUBLE, 
	stop_reason TEXT NOT NULL, 
	estimated BOOLEAN NOT NULL, 
	energy_kwh DOUBLE NOT NULL, 
	cost DOUBLE, 
	stated_departure DOUBLE, 
	stated_kwh DOUBLE, 
	state JSON NOT NULL
);
INSERT INTO "sessions" VALUES(1,'depot','CP-1',1,'taper',1,1772438420.0,1772438420.0,1000000.0,1772438660.0,1772438660.0,'EVDisconnected',0,0.5,0.15,NULL,NULL,'{"filled":true,"costed_kwh":0.5,"stated_at":0.0,"priority":1.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"register":{"last_wh":1000500.0,"counted_wh":500.0,"odd_wh":null,"latest_time":1772438640.0,"integrated_wh":460.0}}');
INSERT INTO "sessions" VALUES(2,'depot','CP-2',1,'TAG',1,1772438660.0,1772438660.0,1000000.0,NULL,NULL,'',0,0.675,2.02499999999999985567e-01,1772449465.0,12.0,'{"filled":false,"costed_kwh":0.675,"stated_at":1772438665.0,"priority":2.0,"known_soc":null,"known_soc_at_kwh":0.0,"capacity_kwh":null,"register":{"last_wh":1000675.0,"counted_wh":675.0,"odd_wh":null,"latest_time":1772438880.0,"integrated_wh":644.0}}');
CREATE TABLE stray_stops (
	id INTEGER NOT NULL, 
	site TEXT NOT NULL, 
	time DOUBLE NOT NULL, 
	charger TEXT NOT NULL, 
	payload TEXT NOT NULL, 
	digest BIGINT NOT NULL, 
	PRIMARY KEY (id)
);
CREATE INDEX events_by_site ON events (site, id);
CREATE INDEX limits_by_time ON limits (site, time);
CREATE INDEX messages_by_charger ON messages (site, charger, id);
CREATE INDEX messages_by_time ON messages (site, time);
CREATE INDEX readings_by_time ON readings (site, time);
CREATE UNIQUE INDEX readings_once ON readings (site, charger, digest);
CREATE INDEX samples_by_time ON samples (site, time);
CREATE INDEX sessions_by_site ON sessions (site, id);
CREATE INDEX sessions_by_start ON sessions (site, charger, charger_started);
CREATE INDEX sessions_open ON sessions (site, stopped);
CREATE UNIQUE INDEX stray_stops_once ON stray_stops (site, charger, digest);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('sessions',2);
COMMIT;
