CREATE FUNCTION public.nemledger_refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'the nemledger log is append-only'; END $$;
CREATE TABLE public.nemledger_account_checkpoints (
    account text NOT NULL COLLATE pg_catalog."C",
    day text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    state bytea NOT NULL,
    digest bytea NOT NULL
);
CREATE TABLE public.nemledger_accounts (
    account text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    folded text NOT NULL COLLATE pg_catalog."C",
    program text COLLATE pg_catalog."C",
    status text NOT NULL,
    hold text,
    next_true_up date,
    election_deadline date,
    carryover_wh bigint NOT NULL,
    carryover_cents bigint NOT NULL,
    balance_cents bigint NOT NULL,
    refund_cents bigint NOT NULL,
    unbilled integer NOT NULL,
    outdated integer NOT NULL,
    summary bytea NOT NULL
);
CREATE TABLE public.nemledger_capacity (
    program text NOT NULL COLLATE pg_catalog."C",
    day date NOT NULL,
    change_kw text NOT NULL
);
CREATE TABLE public.nemledger_checkpoints (
    name text NOT NULL COLLATE pg_catalog."C",
    "position" bigint NOT NULL,
    edition integer NOT NULL
);
CREATE TABLE public.nemledger_directory (
    account text NOT NULL COLLATE pg_catalog."C",
    entry bytea NOT NULL
);
CREATE TABLE public.nemledger_events (
    "position" bigint NOT NULL,
    id text NOT NULL COLLATE pg_catalog."C",
    stream text NOT NULL COLLATE pg_catalog."C",
    version integer NOT NULL,
    topic text NOT NULL,
    topic_version integer NOT NULL,
    recorded_at bigint NOT NULL,
    recorded_by text NOT NULL,
    state bytea NOT NULL,
    hash bytea NOT NULL
);
CREATE TABLE public.nemledger_runs (
    run bigint NOT NULL,
    "position" bigint NOT NULL,
    summary bytea NOT NULL
);
CREATE TABLE public.nemledger_search_keys (
    key bigint NOT NULL,
    account text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.nemledger_search_texts (
    account text NOT NULL COLLATE pg_catalog."C",
    numbers bytea NOT NULL,
    words bytea NOT NULL
);
CREATE TABLE public.nemledger_settings (
    name text NOT NULL COLLATE pg_catalog."C",
    value bytea NOT NULL
);
CREATE TABLE public.nemledger_tokens (
    name text NOT NULL COLLATE pg_catalog."C",
    role text NOT NULL,
    hash bytea NOT NULL,
    created_at bigint NOT NULL,
    revoked_at bigint
);
CREATE TABLE public.nemledger_uses (
    kind text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    account text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.nemledger_version (
    version_num character varying(32) NOT NULL
);
ALTER TABLE ONLY public.nemledger_account_checkpoints
    ADD CONSTRAINT nemledger_account_checkpoints_pkey PRIMARY KEY (account, day);
ALTER TABLE ONLY public.nemledger_accounts
    ADD CONSTRAINT nemledger_accounts_pkey PRIMARY KEY (account);
ALTER TABLE ONLY public.nemledger_capacity
    ADD CONSTRAINT nemledger_capacity_pkey PRIMARY KEY (program, day);
ALTER TABLE ONLY public.nemledger_checkpoints
    ADD CONSTRAINT nemledger_checkpoints_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.nemledger_directory
    ADD CONSTRAINT nemledger_directory_pkey PRIMARY KEY (account);
ALTER TABLE ONLY public.nemledger_events
    ADD CONSTRAINT nemledger_events_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY public.nemledger_runs
    ADD CONSTRAINT nemledger_runs_pkey PRIMARY KEY (run);
ALTER TABLE ONLY public.nemledger_search_keys
    ADD CONSTRAINT nemledger_search_keys_pkey PRIMARY KEY (key, account);
ALTER TABLE ONLY public.nemledger_search_texts
    ADD CONSTRAINT nemledger_search_texts_pkey PRIMARY KEY (account);
ALTER TABLE ONLY public.nemledger_settings
    ADD CONSTRAINT nemledger_settings_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.nemledger_tokens
    ADD CONSTRAINT nemledger_tokens_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.nemledger_uses
    ADD CONSTRAINT nemledger_uses_pkey PRIMARY KEY (kind, name, account);
ALTER TABLE ONLY public.nemledger_version
    ADD CONSTRAINT nemledger_version_pkc PRIMARY KEY (version_num);
CREATE INDEX nemledger_accounts_by_deadline ON public.nemledger_accounts USING btree (election_deadline, account);
CREATE INDEX nemledger_accounts_by_status ON public.nemledger_accounts USING btree (status, account);
CREATE INDEX nemledger_accounts_by_true_up ON public.nemledger_accounts USING btree (next_true_up, account);
CREATE INDEX nemledger_accounts_by_unbilled ON public.nemledger_accounts USING btree (unbilled);
CREATE INDEX nemledger_accounts_outdated ON public.nemledger_accounts USING btree (account, outdated) WHERE (outdated > 0);
CREATE INDEX nemledger_accounts_refunds ON public.nemledger_accounts USING btree (refund_cents, account) WHERE (refund_cents > 0);
CREATE UNIQUE INDEX nemledger_events_by_id ON public.nemledger_events USING btree (id);
CREATE UNIQUE INDEX nemledger_events_by_stream ON public.nemledger_events USING btree (stream, version);
CREATE INDEX nemledger_runs_by_position ON public.nemledger_runs USING btree ("position");
CREATE UNIQUE INDEX nemledger_tokens_by_hash ON public.nemledger_tokens USING btree (hash);
CREATE TRIGGER nemledger_events_no_change BEFORE DELETE OR UPDATE OR TRUNCATE ON public.nemledger_events FOR EACH STATEMENT EXECUTE FUNCTION public.nemledger_refuse_change();
