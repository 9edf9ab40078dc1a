SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA kilnplan;
CREATE SCHEMA kilnplan_report;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE kilnplan.assignment (
    schedule_id uuid NOT NULL,
    "position" integer NOT NULL,
    batch_index integer,
    lateness double precision,
    reason text,
    message text
);
CREATE TABLE kilnplan.batch (
    schedule_id uuid NOT NULL,
    start_at double precision NOT NULL,
    end_at double precision NOT NULL,
    start_time timestamp with time zone,
    end_time timestamp with time zone,
    load double precision NOT NULL,
    setup_time double precision NOT NULL,
    setup_cost double precision NOT NULL,
    batch_index integer NOT NULL,
    job_count integer NOT NULL,
    machine_id text NOT NULL COLLATE pg_catalog."C",
    family text NOT NULL
);
CREATE TABLE kilnplan.job (
    schedule_id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    "position" integer NOT NULL,
    job_id text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE kilnplan.migration (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE kilnplan.schedule (
    id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    solve_start_time timestamp with time zone,
    finish_time timestamp with time zone,
    lease_end timestamp with time zone,
    claim bigint DEFAULT 0 NOT NULL,
    revision bigint DEFAULT 0 NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    priority integer NOT NULL,
    format_version integer NOT NULL,
    job_count integer NOT NULL,
    machine_count integer NOT NULL,
    is_quick boolean DEFAULT false NOT NULL,
    cancel_requested boolean DEFAULT false NOT NULL,
    state text DEFAULT 'PENDING'::text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL,
    labels jsonb NOT NULL,
    warnings jsonb NOT NULL,
    submitted_by text NOT NULL,
    progress bytea,
    summary bytea,
    error_reason text,
    error_message text
)
WITH (fillfactor='90', autovacuum_vacuum_scale_factor='0.01', autovacuum_vacuum_threshold='5000');
CREATE TABLE kilnplan.solution (
    schedule_id uuid NOT NULL,
    figures jsonb NOT NULL,
    message bytea NOT NULL
);
CREATE TABLE kilnplan.submission (
    schedule_id uuid NOT NULL,
    request_id text COLLATE pg_catalog."C",
    digest bytea,
    instance bytea NOT NULL,
    options bytea
);
CREATE TABLE kilnplan.tag (
    schedule_id uuid NOT NULL,
    create_time timestamp with time zone NOT NULL,
    tag text NOT NULL COLLATE pg_catalog."C"
);
CREATE VIEW kilnplan_report.assignments AS
 SELECT j.schedule_id,
    j.job_id,
    b.machine_id,
    a.batch_index,
    b.family,
    b.start_at,
    b.end_at,
    b.start_time,
    b.end_time,
    a.lateness,
    a.reason,
    a.message
   FROM ((kilnplan.job j
     JOIN kilnplan.assignment a ON (((a.schedule_id = j.schedule_id) AND (a."position" = j."position"))))
     LEFT JOIN kilnplan.batch b ON (((b.schedule_id = a.schedule_id) AND (b.batch_index = a.batch_index))));
CREATE VIEW kilnplan_report.batches AS
 SELECT batch.schedule_id,
    batch.batch_index,
    batch.machine_id,
    batch.family,
    batch.start_at,
    batch.end_at,
    batch.start_time,
    batch.end_time,
    batch.job_count,
    batch.load,
    batch.setup_time,
    batch.setup_cost
   FROM kilnplan.batch;
CREATE VIEW kilnplan_report.schedules AS
 SELECT s.id AS schedule_id,
    s.name,
    s.labels,
    s.state,
    s.priority,
    s.submitted_by,
    s.create_time,
    s.solve_start_time,
    s.finish_time,
    s.attempts,
    s.job_count,
    s.machine_count,
    f.objective_value,
    f.lower_bound,
    f.gap,
    f.optimal,
    f.stop_reason,
    f.batch_count,
    f.unscheduled_count,
    f.weighted_completion,
    f.weighted_tardiness,
    f.weighted_late_jobs,
    f.makespan,
    f.run_time,
    f.setup_cost,
    f.setup_time,
    s.error_reason,
    s.error_message
   FROM ((kilnplan.schedule s
     LEFT JOIN kilnplan.solution ON ((solution.schedule_id = s.id)))
     LEFT JOIN LATERAL jsonb_to_record(solution.figures) f(objective_value double precision, lower_bound double precision, gap double precision, optimal boolean, stop_reason text, batch_count integer, unscheduled_count integer, weighted_completion double precision, weighted_tardiness double precision, weighted_late_jobs double precision, makespan double precision, run_time double precision, setup_cost double precision, setup_time double precision) ON (true));
INSERT INTO kilnplan.assignment VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 0, 0, -10, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 1, 0, NULL, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 2, 1, 15, NULL, NULL);
INSERT INTO kilnplan.assignment VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 3, NULL, NULL, 'TOO_LARGE', 'size 3 exceeds the largest eligible capacity, 2');
INSERT INTO kilnplan.batch VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 0, 30, '2027-01-04 22:00:00+00', '2027-01-04 22:30:00+00', 2, 0, 0, 0, 2, 'oven', 'hot');
INSERT INTO kilnplan.batch VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 35, 95, '2027-01-04 22:35:00+00', '2027-01-04 23:35:00+00', 1, 5, 0, 1, 1, 'oven', 'cold');
INSERT INTO kilnplan.job VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 0, 'A');
INSERT INTO kilnplan.job VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 1, 'B');
INSERT INTO kilnplan.job VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 2, 'C');
INSERT INTO kilnplan.job VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 3, 'D');
INSERT INTO kilnplan.job VALUES ('01a2ac91-b610-7138-b7d5-1b11e38dc29f', '2026-12-25 09:39:20.210447+00', 0, 'A');
INSERT INTO kilnplan.migration VALUES (1, 'schedules', '2026-12-25 09:39:18.457088+00', true, '\x0f61d7a03cc7fb2ef2e45a57d58d5cb0763a184d5a3226f3ce5d898149a11900cc3b73b38f56313467eb9b902f3f4dde', 103306128);
INSERT INTO kilnplan.schedule VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', '2026-12-25 09:39:19.018073+00', '2026-12-25 09:39:19.033879+00', NULL, 1, 2, 1, 0, 1, 4, 1, false, false, 'SUCCEEDED', '窯 night shift', '{"line": "3"}', '[]', '', NULL, '\x09000000000060634011000000000060634020012801323f090000000000606340110000000000002e4019000000000000f03f210000000000c0574029000000000080564031000000000000000039000000000000144038024001', NULL, NULL);
INSERT INTO kilnplan.schedule VALUES ('01a2ac91-b610-7138-b7d5-1b11e38dc29f', '2026-12-25 09:39:20.210447+00', NULL, NULL, NULL, 0, 0, 0, 0, 1, 1, 1, true, false, 'PENDING', 'waiting', '{}', '[]', '', NULL, NULL, NULL, NULL);
INSERT INTO kilnplan.solution VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '{"gap": 0.0, "optimal": true, "makespan": 95.0, "run_time": 90.0, "setup_cost": 0.0, "setup_time": 5.0, "batch_count": 2, "lower_bound": 155.0, "stop_reason": "OPTIMAL", "objective_value": 155.0, "unscheduled_count": 1, "weighted_late_jobs": 1.0, "weighted_tardiness": 15.0, "weighted_completion": 155.0}', '\x09000000000060634011000000000060634020012801323f090000000000606340110000000000002e4019000000000000f03f210000000000c05740290000000000805640310000000000000000390000000000001440380240014a3312046f76656e210000000000003e402a01422a0141320608e0acf0d9063a0608e8baf0d9064203686f744900000000000000404a45080112046f76656e190000000000804140210000000000c057402a014332060894bdf0d9063a0608a4d9f0d9064204636f6c6449000000000000f03f51000000000000144052360a014410011a2f73697a652033206578636565647320746865206c61726765737420656c696769626c652063617061636974792c20325a230a046f76656e100219000000000080564021000000000000144029000000000000e83f');
INSERT INTO kilnplan.submission VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', 'night-shift', '\x79f616633a96d4b6269ee84db9b111a695cba9cf0d7605aa704b3c22a95d4b87', '\x0a0fe7aaaf206e6967687420736869667412090a046c696e651201331802220608e0acf0d9062a0f0a046f76656e19000000000000004032230a0141110000000000003e4021000000000000f03f2a03686f74390000000000004440321a0a0142110000000000003e4021000000000000f03f2a03686f7432240a0143110000000000004e4021000000000000f03f2a04636f6c6439000000000000544032150a01441100000000000024402100000000000008403a0f0a012a12012a190000000000001440', '\x0a0208052807');
INSERT INTO kilnplan.submission VALUES ('01a2ac91-b610-7138-b7d5-1b11e38dc29f', NULL, NULL, '\x0a0777616974696e672a060a046f76656e320c0a0141110000000000000040', NULL);
INSERT INTO kilnplan.tag VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 'name:窯 night shift');
INSERT INTO kilnplan.tag VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 'label:4:line=3');
INSERT INTO kilnplan.tag VALUES ('01a2ac91-b15c-75b4-9fb0-e9e99da42f1d', '2026-12-25 09:39:19.006196+00', 'machine:oven');
INSERT INTO kilnplan.tag VALUES ('01a2ac91-b610-7138-b7d5-1b11e38dc29f', '2026-12-25 09:39:20.210447+00', 'name:waiting');
INSERT INTO kilnplan.tag VALUES ('01a2ac91-b610-7138-b7d5-1b11e38dc29f', '2026-12-25 09:39:20.210447+00', 'machine:oven');
ALTER TABLE ONLY kilnplan.assignment
    ADD CONSTRAINT assignment_pkey PRIMARY KEY (schedule_id, "position");
ALTER TABLE ONLY kilnplan.batch
    ADD CONSTRAINT batch_pkey PRIMARY KEY (schedule_id, batch_index);
ALTER TABLE ONLY kilnplan.job
    ADD CONSTRAINT job_pkey PRIMARY KEY (schedule_id, "position");
ALTER TABLE ONLY kilnplan.migration
    ADD CONSTRAINT migration_pkey PRIMARY KEY (version);
ALTER TABLE ONLY kilnplan.schedule
    ADD CONSTRAINT schedule_pkey PRIMARY KEY (id);
ALTER TABLE ONLY kilnplan.solution
    ADD CONSTRAINT solution_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY kilnplan.submission
    ADD CONSTRAINT submission_pkey PRIMARY KEY (schedule_id);
ALTER TABLE ONLY kilnplan.tag
    ADD CONSTRAINT tag_pkey PRIMARY KEY (schedule_id, tag);
CREATE INDEX job_in_history ON kilnplan.job USING btree (job_id, create_time, schedule_id);
CREATE INDEX schedule_by_state ON kilnplan.schedule USING btree (lower(state), create_time, id);
CREATE INDEX schedule_by_time ON kilnplan.schedule USING btree (create_time, id);
CREATE INDEX schedule_queue ON kilnplan.schedule USING btree (priority DESC, create_time, id) WHERE (state = 'PENDING'::text);
CREATE UNIQUE INDEX submission_by_request ON kilnplan.submission USING btree (request_id) WHERE (request_id IS NOT NULL);
CREATE INDEX tag_in_history ON kilnplan.tag USING btree (tag, create_time, schedule_id);
